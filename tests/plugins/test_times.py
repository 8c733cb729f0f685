"""Times as people and programs write them."""

import pytest

from tdgvrp_core import InputError
from tests.support.tables import opened, warnings, window, windows, with_fleet


def in_one_cell(tmp_path, cell, hours=""):
    return opened(tmp_path, f'id,x,y,window\nDEPOT,0,0,{hours}\na,1,1,"{cell}"\n')


def in_two_cells(tmp_path, *rows, titles="from,to", **options):
    lines = [f"{name},0,0,{row}" for name, row in zip(("DEPOT", "a", "b"), rows, strict=False)]
    return opened(tmp_path, "\n".join([f"id,x,y,{titles}", *lines]), **options)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("11-1 PM", "11:00-13:00"),
        ("9am-5", "09:00-17:00"),
        ("12-2 p.m.", "12:00-14:00"),
        ("10:30 - 12 PM", "10:30-12:00"),
        ("9 AM to noon", "09:00-12:00"),
        ("8.30-12.00 Uhr", "08:30-12:00"),
        ("de 8h à 12h30", "08:00-12:30"),
        ("dalle 8 alle 12", "08:00-12:00"),
        ("tussen 8u30 en 12u", "08:30-12:00"),
        ("0930-1200", "09:30-12:00"),
        ("before 10", "-10:00"),
        ("ab 14 Uhr", "14:00-"),
        ("à partir de 14h", "14:00-"),
        ("antes de las 11:00", "-11:00"),
        ("all day", "-"),
        ("2026-03-02T09:00/2026-03-02T11:00", "09:00-11:00"),
        ("02.03.2026 09:00 - 11:00", "09:00-11:00"),
        ("18:00-02:00", "18:00-02:00+1d"),
    ],
)
def test_a_window_in_one_cell(tmp_path, cell, expected):
    day = in_one_cell(tmp_path, cell)
    assert (windows(day), warnings(day)) == ([expected], "")


@pytest.mark.parametrize("cell", ["8-12; 14-17", "14:00-17:00, 08:00-12:00", "8-12 / 2-5 PM", "8-10 & 9-12 und 14-17"])
def test_several_windows_in_one_cell(tmp_path, cell):
    assert in_one_cell(tmp_path, cell).stops[0].windows == ((1, 5), (7, 10))


@pytest.mark.parametrize("cell", ["morning", "Moon 8-12", "10:00", "not 8-12", "17:00-08:00"])
def test_an_unclear_window_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match="row 3, column D"):
        in_one_cell(tmp_path, cell)


@pytest.mark.parametrize(("cell", "said"), [("9-5", "end in the afternoon"), ("1-8", "opens in the small hours")])
def test_a_twelve_hour_clock_without_am_or_pm_is_warned_of(tmp_path, cell, said):
    assert said in warnings(in_one_cell(tmp_path, cell))


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("23:00-01:00", "23:00-01:00+1d"),
        ("2-4 AM", "02:00+1d-04:00+1d"),
        ("until 3:00", "-03:00+1d"),
        ("from 03:00", "03:00+1d-"),
        ("00:00-23:59", "-"),
        ("18:00-22:00", "18:00-22:00"),
    ],
)
def test_a_night_shift(tmp_path, cell, expected):
    day = in_one_cell(tmp_path, cell, hours="21:00-05:00")
    assert (window(day, day.depots[0]), windows(day), warnings(day)) == ("21:00-05:00+1d", [expected], "")


def test_a_vehicle_of_the_night_shift(tmp_path):
    day = with_fleet(tmp_path, "capacity,start,end\n900,23:00,04:00", "id,x,y,window\nDEPOT,0,0,21:00-05:00\n")
    assert window(day, day.vehicle_types[0]) == "23:00-04:00+1d"


@pytest.mark.parametrize(
    ("titles", "cells", "is_guess"),
    [
        ("from,to", "0930,1400", False),
        ("from,to", "930,1400", True),
        ("from,to", "570,840", True),
        ("from_sec,to_sec", "34200,50400", False),
        ("from (h),to (h)", "9.5,14", False),
        ("from,to", "46083.39583333,46083.58333333", False),
        ("from,to", '2 March 2026 09:30,"Mar 2, 2026 2:00 PM"', False),
        ("from,to", "1772443800,1772460000", True),
        ("from,to", "2026-03-01 09:30,2026-03-02 14:00", False),
    ],
)
def test_bare_numbers_and_dates(tmp_path, titles, cells, is_guess):
    day = in_two_cells(tmp_path, ",", cells, titles=titles)
    assert (windows(day)[0].replace("-1d", ""), bool(warnings(day))) == ("09:30-14:00", is_guess)


def test_zones(tmp_path):
    stops = "2026-07-01T09:00Z,2026-07-01T06:00:00-04:00"
    day = in_two_cells(tmp_path, "2026-07-01 07:00 CEST,2026-07-01 19:00 CEST", stops)
    assert (windows(day), warnings(day)) == (["11:00-12:00"], "")
    assert "planned in UTC" in warnings(in_two_cells(tmp_path, ",", stops))
    day = in_two_cells(tmp_path, ",", stops, time_zone="Europe/Lisbon")
    assert (windows(day), warnings(day)) == (["10:00-11:00"], "")
    with pytest.raises(InputError, match="not a time zone"):
        in_two_cells(tmp_path, ",", stops, time_zone="Europe/Atlantis")


@pytest.mark.parametrize("dates", [("03/04/2026", "04/04/2026"), ("4/3/26", "4/4/26")])
def test_a_night_across_two_dates_in_either_order(tmp_path, dates):
    day = in_two_cells(tmp_path, "{} 22:00,{} 06:00".format(*dates), "{1} 01:00,{1} 02:00".format(*dates))
    assert windows(day) == ["01:00+1d-02:00+1d"]


@pytest.mark.parametrize("cell", ["1h30", "1 h 30 min", "PT1H30M", "90m", "1.5 hours", "1:30", "5400 s"])
def test_a_length_of_time(tmp_path, cell):
    assert opened(tmp_path, f"id,x,y,service\nDEPOT,0,0,\na,1,1,{cell}\n").stops[0].service == pytest.approx(1.5)
