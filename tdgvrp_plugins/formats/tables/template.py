"""The workbook that a planner fills in. Its rows are made up, and solve as they are."""

from datetime import timedelta

from tdgvrp_core import SpeedProfile, workbook

HELP = (
    ("Stops", "One row for each depot and stop. Put x (km) and y (km) in place of Latitude and Longitude if you like."),
    ("Address", "With a road map, a row that has an address needs no Latitude and Longitude."),
    ("Type", "depot or stop. A depot's Earliest and Latest are its opening hours."),
    ("Earliest, Latest", "When service may start. Leave them empty for any time."),
    ("Vehicles", "One row for each type. Only the capacity is needed, and the depot if there are several."),
    ("Count", "Leave it empty for as many as are needed."),
    ("Start", "Leave at exactly this time. If it is empty, the solver chooses."),
    ("Emission model", "A name with options, as `tdgvrp plugins --options` lists them."),
    ("Rules", "The columns after Service and after Emission model may stay empty. Each turns on a rule."),
    ("Earliest 2, Latest 2", "A second window, later in the day."),
    ("Pick-up", "Taken back to the depot."),
    ("Volume, Pallets", "Further capacities, for each trip."),
    ("Needs, Has", "Tags separated by ; such as cold; lift. A vehicle serves a stop only if it has all that it needs."),
    ("Priority", "If stops may go unserved, those of priority 1 are kept first."),
    ("Penalty", "The stop may be left out, at this price in the objective."),
    ("Max late, Late price", "Service may start so long after the last window, at this price for each minute."),
    ("Ready at depot", "The trip that carries the stop's goods leaves no sooner."),
    ("Position", "first or last: on its trip, the stop comes before or after all others."),
    ("Usual driver", "One of the vehicles' Drivers, which are separated by ;. It counts once another has a price."),
    ("Max stops, Max hours", "For a vehicle's whole day, as is its range."),
    ("Min stops", "Each of the type's vehicles is used, and serves at least so many stops."),
    ("Split shifts", "Give the vehicle a row for each shift, with the same name and hours that do not overlap."),
    ("Break", "Owed by a route that leaves before Break from and ends after Break until. It starts between the two."),
    ("Break within, after", "Instead: a break comes within so many hours of work, and no sooner than after so many."),
    ("Trips, Reload", "How often a vehicle may go out, and how long it takes to load it again."),
    ("Ends at", "A depot's ID, anywhere, or the driver's home: an address, or latitude and longitude in one cell."),
    ("Cost per km, hour, day", "In any one currency. The objective cost makes their sum the least."),
    ("Height, Gross weight", "On real roads, the vehicle keeps off those that are too low or too weak for it."),
    ("Traffic", "The speed from each time on. Roads and matrices bring their own speeds, and do not use this sheet."),
)
STOP_RULES = (
    *("Earliest 2", "Latest 2", "Pick-up (kg)", "Volume", "Pallets", "Needs", "Priority", "Penalty"),
    *("Max late (min)", "Late price", "Ready at depot", "Position", "Usual driver"),
)
VEHICLE_RULES = (
    *("Has", "Volume", "Pallets", "Max stops", "Max hours", "Range (km)", "Break (min)", "Break from", "Break until"),
    *("Break within (h)", "Break after (h)"),
    *("Trips", "Reload (min)", "Ends at", "Cost per km", "Cost per hour", "Cost per day"),
    *("Height (m)", "Gross weight (kg)", "Top speed (km/h)", "Drivers", "Min stops"),
)
TIMES = ("Earliest", "Latest", "Earliest 2", "Latest 2", "Start", "From", "Break from", "Break until", "Ready at depot")


def template_workbook() -> bytes:
    def at(hour: float) -> timedelta:
        return timedelta(hours=hour)

    traffic = SpeedProfile.rush_hours(day_start=0)
    return workbook(
        {
            "Stops": [
                (
                    "ID",
                    "Name",
                    "Type",
                    "Latitude",
                    "Longitude",
                    "Demand (kg)",
                    "Earliest",
                    "Latest",
                    "Service (min)",
                    *STOP_RULES,
                    "Address",
                ),
                ("D", "Warehouse", "depot", 52.09, 5.06, None, at(7), at(19)),
                ("001", "Bakery", "stop", 52.16, 5.38, 240, at(7), at(10), 15),
                ("002", "School", "stop", 52.22, 5.17, 400, at(9), at(12), 20),
                ("003", "Grocer", "stop", 52.01, 4.71, 650, None, None, 30),
            ],
            "Vehicles": [
                (
                    "Name",
                    "Capacity (kg)",
                    "Count",
                    "Depot",
                    "Earliest",
                    "Latest",
                    "Start",
                    "Emission model",
                    *VEHICLE_RULES,
                ),
                ("diesel van", 1200, 3, "D", None, None, None, "copert:vehicle=diesel-van"),
                ("electric van", 800, 1, "D", at(8), at(16), None, "copert:vehicle=electric-van", *[None] * 5, 200),
            ],
            "Traffic": [("From", "Speed (km/h)"), *zip(map(at, traffic.starts), traffic.speeds, strict=True)],
            "Help": [("What", "How"), *HELP],
        },
        formats=dict.fromkeys(("ID", "Depot", "Ends at"), "@") | dict.fromkeys(TIMES, "[hh]:mm"),
    )
