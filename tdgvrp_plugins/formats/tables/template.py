"""The workbook that a planner fills in. Its rows are made up, and solve as they are."""

from datetime import timedelta

from tdgvrp_core import SpeedProfile
from tdgvrp_plugins.formats.tables.workbook import workbook

HELP = (
    ("Stops", "One row for each depot and stop. Put x (km) and y (km) in place of Latitude and Longitude if you like."),
    ("Type", "depot or stop. A depot's Earliest and Latest are its opening hours."),
    ("Earliest, Latest", "When service may start. Leave them empty for any time."),
    ("Vehicles", "One row for each type. Only the capacity is needed, and the depot if there are several."),
    ("Count", "Leave it empty for as many as are needed."),
    ("Start", "Leave at exactly this time. If it is empty, the solver chooses."),
    ("Emission model", "A name with options, as `tdgvrp plugins --options` lists them."),
    ("Traffic", "The speed from each time on. Roads and matrices bring their own speeds, and do not use this sheet."),
)


def template_workbook() -> bytes:
    def at(hour: float) -> timedelta:
        return timedelta(hours=hour)

    traffic = SpeedProfile.rush_hours(day_start=0)
    return workbook(
        {
            "Stops": [
                ("ID", "Name", "Type", "Latitude", "Longitude", "Demand (kg)", "Earliest", "Latest", "Service (min)"),
                ("D", "Warehouse", "depot", 52.09, 5.06, None, at(7), at(19)),
                ("001", "Bakery", "stop", 52.16, 5.38, 240, at(7), at(10), 15),
                ("002", "School", "stop", 52.22, 5.17, 400, at(9), at(12), 20),
                ("003", "Grocer", "stop", 52.01, 4.71, 650, None, None, 30),
            ],
            "Vehicles": [
                ("Name", "Capacity (kg)", "Count", "Depot", "Earliest", "Latest", "Start", "Emission model"),
                ("diesel van", 1200, 3, "D", None, None, None, "copert:vehicle=diesel-van"),
                ("electric van", 800, 1, "D", at(8), at(16), None, "copert:vehicle=electric-van"),
            ],
            "Traffic": [("From", "Speed (km/h)"), *zip(map(at, traffic.starts), traffic.speeds, strict=True)],
            "Help": [("What", "How"), *HELP],
        },
        formats={"ID": "@", "Depot": "@"} | dict.fromkeys(("Earliest", "Latest", "Start", "From"), "[hh]:mm"),
    )
