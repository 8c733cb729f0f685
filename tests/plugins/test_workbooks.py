"""What a workbook shows otherwise than its cells hold it, in all three kinds of file."""

import datetime
import io

import odfdo
import pytest
import xlwt

from tests.support.tables import book, content_of, opened, warnings, windows, workbook

HEADER = ["id", "x", "y", "weight", "from", "to"]


def as_xlsx():
    made = workbook(
        Stops=[HEADER, ["DEPOT", 0, 0], ["a", 1, 1, 1.5, 8 / 24, 10 / 24], ["b", 2, 2, 70]], Vehicles=[["capacity"]]
    )
    sheet, made["Vehicles"].sheet_state = made["Stops"], "hidden"
    sheet["D3"].number_format, sheet["E3"].number_format, sheet["F3"].number_format = '0.0 "t"', "hh:mm", "hh:mm"
    sheet.merge_cells("E3:E4")
    sheet.merge_cells("F3:F4")
    sheet.row_dimensions[4].hidden = True
    return content_of(made)


def as_xls():
    made, content = xlwt.Workbook(), io.BytesIO()
    sheet, vehicles = made.add_sheet("Stops"), made.add_sheet("Vehicles")
    for number, row in enumerate([HEADER, ["DEPOT", 0, 0], ["a", 1, 1], ["b", 2, 2, 70]]):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    sheet.write(2, 3, 1.5, xlwt.easyxf(num_format_str="0.0\\ \\t"))
    for column, hour in ((4, 8), (5, 10)):
        sheet.write_merge(2, 3, column, column, hour / 24, xlwt.easyxf(num_format_str="hh:mm"))
    sheet.row(3).hidden, vehicles.visibility = True, 1
    vehicles.write(0, 0, "capacity")
    made.save(content)
    return content.getvalue()


def as_ods():
    made, content = odfdo.Document("spreadsheet"), io.BytesIO()
    sheet, vehicles = odfdo.Table("Stops"), odfdo.Table("Vehicles")
    hours = [datetime.timedelta(hours=hour) for hour in (8, 10)]
    sheet.set_values([HEADER, ["DEPOT", 0, 0], ["a", 1, 1, 0, *hours], ["b", 2, 2, 70]])
    sheet.set_cell("D3", odfdo.Cell(1.5, text="1.5 t"))
    sheet.set_span("E3:E4")
    sheet.set_span("F3:F4")
    sheet.get_elements("table:table-row")[3].set_attribute("table:visibility", "filter")
    vehicles.set_values([["capacity"]])
    made.body.clear()
    made.body.extend([sheet, vehicles])
    made.set_table_displayed("Vehicles", False)
    made.save(content)
    return content.getvalue()


@pytest.mark.parametrize(("name", "make"), [("a.xlsx", as_xlsx), ("a.xls", as_xls), ("a.ods", as_ods)])
def test_merged_cells_hidden_parts_and_units_in_formats(tmp_path, name, make):
    day = opened(tmp_path, make(), name)
    assert ([stop.demand for stop in day.stops], windows(day)) == ([1500, 70], ["08:00-10:00"] * 2)
    assert "row 4 (b)" in warnings(day) and "hidden sheets are not read: Vehicles" in warnings(day)
    day = opened(tmp_path, make(), name, hidden_rows="skip")
    assert ([stop.id for stop in day.stops], "row 4" in warnings(day)) == (["a"], False)


def test_a_header_of_two_rows(tmp_path):
    top, second = ["id", "x", "y", "Weight", None, "Window"], [None, None, None, "net", "gross", "from", "to"]
    made = workbook(Stops=[top, second, ["DEPOT", 0, 0], ["a", 1, 1, 60, 70, "8:00", "9:00"]])
    for cells in ("A1:A2", "B1:B2", "C1:C2", "D1:E1", "F1:G1"):
        made["Stops"].merge_cells(cells)
    day = opened(tmp_path, content_of(made), "a.xlsx")
    assert (day.stops[0].demand, windows(day)) == (70, ["08:00-09:00"])


def test_a_merged_weight_and_an_unknown_unit_are_warned_of(tmp_path):
    made = workbook(Stops=[HEADER, ["DEPOT", 0, 0], ["a", 1, 1, 60], ["b", 2, 2]])
    made["Stops"].merge_cells("D3:D4")
    made["Stops"]["D3"].number_format = '0" crates"'
    said = warnings(opened(tmp_path, content_of(made), "a.xlsx"))
    assert "counts again in row 4" in said and "shows 'crates'" in said


def test_sheets_by_their_meaning(tmp_path):
    orders, vans = [["Kunde", "x", "y", "Gewicht"], ["a", 1, 1, 60]], [["Typ", "Nutzlast", "Anzahl"], ["van", 900, 2]]
    depots = [["Name", "x", "y"], ["Hof", 0, 0]]
    day = opened(tmp_path, book(Aufträge=orders, Fahrzeuge=vans, Lager=depots), "a.xlsx")
    assert (day.depots[0].id, day.vehicle_types[0].capacity, warnings(day)) == ("Hof", 900, "")
    assert "not read: Blatt3" in warnings(opened(tmp_path, book(Aufträge=orders, Blatt3=vans, Lager=depots), "a.xlsx"))
