import codecs
from importlib import resources

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tdgvrp_core import InputError, read

EXAMPLE = resources.files("tdgvrp_resources.examples") / "four-villages.txt"
TEXT = EXAMPLE.read_text()


def test_the_paper_preset_scales_the_day_and_the_classic_one_keeps_it():
    paper, classic = read(EXAMPLE), read(EXAMPLE, preset="classic")
    assert (paper.depots[0].latest, paper.max_vehicles, paper.units, paper.rounding) == (12, None, "metric", "none")
    assert (classic.depots[0].latest, classic.max_vehicles, classic.rounding) == (720, 8, "down-to-tenth")
    assert [(s.latest * 60, s.service) for s in paper.stops] == [(pytest.approx(s.latest), 0.5) for s in classic.stops]


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("    ", "\t").replace("\n", " \n\n").encode(),
        TEXT.replace("VEHICLE", "Vehicle").rstrip().encode(),
    ],
)
def test_the_way_a_file_was_saved_makes_no_difference(tmp_path, content):
    (tmp_path / "copy.dat").write_bytes(content)
    assert read(tmp_path / "copy.dat") == read(EXAMPLE)


def test_fractions_are_kept(tmp_path):
    (tmp_path / "f.txt").write_text(TEXT + "21 45.5 -1e1 2.5 0 720 30")
    stop = read(tmp_path / "f.txt").stops[-1]
    assert (stop.x, stop.y, stop.demand) == (45.5, -10, 2.5)


@given(st.integers(0, len(TEXT)), st.integers(0, 30), st.text(max_size=3))
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path_factory, start, length, insert):
    file = tmp_path_factory.getbasetemp() / "damaged.txt"
    file.write_text(TEXT[:start] + insert + TEXT[start + length :], encoding="utf-8")
    try:
        assert len(read(file).stops) >= 18
    except InputError as error:
        assert error.path == file
