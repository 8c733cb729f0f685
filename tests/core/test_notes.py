"""Notes have a code, a severity and a subject, and are still text."""

import json
import pickle
import re
from pathlib import Path

import pytest

from tdgvrp_core import Note, Project, Result, read, solve
from tests.support.tables import CASES

ROOT = Path(__file__).parents[2]
NOTE = Note.warning("odd-tide", "the tide is out.", subject="roads", names=["Quay"], remedy="Wait.")


def test_a_note_is_the_text_that_programs_know():
    result = Result(status="unknown", notes=[NOTE, "Warning: plain.", "Plain."])
    assert result.model_dump()["notes"] == ("Warning: the tide is out. Wait.", "Warning: plain.", "Plain.")
    assert {type(text) for text in result.model_dump()["notes"]} == {str}
    assert [(note.code, note.severity) for note in result.warnings] == [("odd-tide", "warning"), ("other", "warning")]


def test_its_parts_outlast_json_a_project_and_a_pickle(tmp_path):
    result, day = Result(status="unknown", notes=[NOTE]), read(CASES / "plain.csv").replace(notes=[NOTE, "Plain."])
    Project(instance=day).save(tmp_path / "a.tdgvrp")
    loaded = Project.load(tmp_path / "a.tdgvrp").instance.notes
    copies = loaded[0], Result.model_validate_json(result.model_dump_json()).notes[0], pickle.loads(pickle.dumps(NOTE))
    assert [(copy, vars(copy)) for copy in copies] == [(NOTE, vars(NOTE))] * 3 and loaded[1] == "Plain."
    assert json.loads(day.model_dump_json())["notes"] == [NOTE, "Plain."]


@pytest.mark.parametrize(
    ("text", "code", "subject"),
    [
        ("No fleet is listed, so there are as many vehicles as needed.", "no-fleet", "fleet"),
        (
            "Warning: no capacity is given, so one vehicle could carry every load. Give --capacity, or a fleet.",
            "no-capacity",
            "fleet",
        ),
        ("Paper preset: windows were converted to a day from 07:00 to 19:00.", "paper-preset", "day"),
        ("Warning: 2 addresses are in doubt. Check, or give coordinates: a; b.", "doubtful-address", "stops"),
    ],
)
def test_the_notes_of_released_files_get_their_codes(text, code, subject):
    [note] = Result(status="unknown", notes=[text]).notes
    assert (note, note.code, note.subject) == (text, code, subject) and "--" not in note.cause


def test_a_solves_notes_all_have_codes():
    notes = solve(read(CASES / "quantity_wins.csv")).notes
    assert len(notes) > 4 and all(note.code != "other" for note in notes)


def test_no_other_code_spells_out_a_warning_or_looks_for_one():
    folders = ("tdgvrp_core/engine", "tdgvrp_plugins", "desktop")
    sources = [file for folder in folders for file in (ROOT / folder).rglob("*.py")]
    assert [file.name for file in sources if re.search("[\"']Warning:", file.read_text("utf-8"))] == []


def test_a_wrong_severity_is_refused():
    with pytest.raises(ValueError, match="severity"):
        Note("a", "b", severity="fatal")
