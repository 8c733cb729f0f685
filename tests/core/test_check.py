"""`tdgvrp check` shows how a file is read."""

import re

import pytest

from tdgvrp_core.engine.runner import Runner

STOPS = "Order no,x,y,Weight (t),Deliver by,Zorgon\nDEPOT,0,0,,,\n[b]7,5,0,0.25,10:00,3\n8,6,0,0.5,,4\n"


@pytest.fixture
def checked(tmp_path, monkeypatch, tdgvrp):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delattr(Runner, "to_end")
    (tmp_path / "fleet.csv").write_text("Type,Payload,Count,Break (min),break_within_h\nvan,900,2,30,4.5\n")

    def run(stops, *arguments):
        (tmp_path / "stops.csv").write_text(stops)
        code, printed, said = tdgvrp("check", *arguments)
        return code, re.sub(" +", " ", printed + said)

    return run


def test_columns_rows_totals_and_warnings(checked):
    code, text = checked(STOPS, "stops.csv", "--fleet", "fleet.csv")
    for line in (
        "Weight (t) Demand t 0.25",
        "Deliver by Latest time of day 10:00",
        "Zorgon not used 3",
        "Payload Capacity kg 900",
        "[b]7 5, 0 until 10:00 250 kg 0 min",
        "van 2 900 kg 07:00-19:00 break_min 30, break_within_h 4.5",
        "Total: 2 stops, 1 depot, 750 kg",
        "Warning: the column 'Zorgon' is not used",
        "is scored as a heavy diesel truck",
        "2 warnings.",
    ):
        assert line in text
    assert (code, checked(STOPS, "stops.csv", "--strict")[0]) == (0, 2)


def test_a_file_that_is_refused_still_shows_its_columns(checked):
    code, text = checked(STOPS.replace("0.5", "half"), "stops.csv")
    assert code == 2 and "Weight (t) Demand" in text and "row 4, column D" in text


def test_a_fleet_alone_and_addresses_without_a_map(checked, tdgvrp):
    assert "Payload Capacity kg" in checked(STOPS, "fleet.csv")[1]
    assert "give it with --fleet" in tdgvrp("solve", "fleet.csv")[2]
    code, text = checked("name,address\nDepot,Yard Rd 1\nInn,High St 2\n", "stops.csv")
    assert code == 0 and "High St 2" in text and "not looked up" in text
