"""Making and reading small tables."""

import io

import openpyxl

from tdgvrp_core import read
from tests.support.fixtures import FIXTURES

CASES = FIXTURES / "cases"


def opened(tmp_path, content, name="stops.csv", **options):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read(tmp_path / name, **options)


def with_fleet(tmp_path, fleet, stops="id,x,y,demand\nDEPOT,0,0,0\na,5,0,100\n", **options):
    (tmp_path / "fleet.csv").write_text(fleet, encoding="utf-8")
    return opened(tmp_path, stops, fleet=tmp_path / "fleet.csv", **options)


def workbook(**sheets):
    made = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return made


def content_of(made):
    content = io.BytesIO()
    made.save(content)
    return content.getvalue()


def book(**sheets):
    return content_of(workbook(**sheets))


def warnings(day):
    return " ".join(note for note in day.notes if note.startswith("Warning:"))


def window(day, place):
    """Such as "08:00-10:00", with an open end left out."""
    return "-".join("" if end is None else day.format_time(end) for end in (place.earliest, place.latest))


def windows(day):
    return [window(day, stop) for stop in day.stops]
