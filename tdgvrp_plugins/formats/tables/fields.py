"""The columns of each kind of table."""

import datetime
import re
from dataclasses import replace
from functools import partial
from itertools import pairwise

from tdgvrp_plugins.formats.tables.coordinates import could_be_pair
from tdgvrp_plugins.formats.tables.grid import NO, YES, Cell, is_blank, simplified, text_of
from tdgvrp_plugins.formats.tables.headers.fields import Field, with_own_names
from tdgvrp_plugins.formats.tables.numbers import CURRENCY, mostly, mostly_numbers, without_currency
from tdgvrp_plugins.formats.tables.table import SUFFIXES
from tdgvrp_plugins.formats.tables.times.moments import could_be_moment, date_in, is_bare, moment_of
from tdgvrp_plugins.formats.tables.times.spans import could_be_spans
from tdgvrp_plugins.formats.tables.units import CUBIC_METRES, DEGREES, HOURS, KG, KM, KMH, METRES, MINUTES

RANKS = ("h high urgent vip hoch haute alta hoog", "m medium normal standard mittel moyenne media normale normaal",
         "l low niedrig basse baja baixa bassa laag")  # fmt: skip
PRIORITIES = {word: rank for rank, words in enumerate(RANKS, 1) for word in words.split()}
ENDS_OF_A_TRIP = {
    "first": "first erster erste zuerst premier premiere primero primera primeiro primeira primo prima eerste eerst",
    "last": "last letzter letzte zuletzt dernier derniere ultimo ultima laatste laatst",
}
POSITIONS = {word: position for position, words in ENDS_OF_A_TRIP.items() for word in words.split()}


def _positions(cells: list[Cell]) -> bool:
    """A few words are taken even if they are wrong, so that they are reported. Many are more likely job titles."""
    words = [simplified(text_of(cell)) for cell in cells if not is_blank(cell)]
    are_few = 0 < 2 * len(words) <= len(cells) and all(word.isalpha() for word in words)
    return are_few or any(word in POSITIONS for word in words)


def _ranks(cells: list[Cell]) -> bool:
    return mostly_numbers(cells) or all(text_of(cell).lower() in {*PRIORITIES, *YES, *NO} for cell in cells)


def _distinct(cells: list[Cell]) -> bool:
    return not any(map(is_blank, cells)) and len(set(map(text_of, cells))) == len(cells)


def _any_text(cells: list[Cell]) -> bool:
    """Any will do, but with such a test a header may have words that are not known."""
    return not all(map(is_blank, cells))


def _amounts(cells: list[Cell]) -> bool:
    def is_amount(cell: Cell) -> bool:
        return not isinstance(cell, str) or bool(re.fullmatch(r"\D{0,3}\d[^-]*", cell) and not CURRENCY.search(cell))

    return mostly(is_amount, cells)


def _words(cells: list[Cell]) -> bool:
    return not (
        cells and mostly(lambda cell: bool(re.search(r":|\dh", text_of(cell))) and could_be_moment(cell), cells)
    )


def _prices(cells: list[Cell]) -> bool:
    return mostly_numbers(list(map(without_currency, cells)))


def _addresses(cells: list[Cell]) -> bool:
    return not any(could_be_pair(cell) or "@" in text_of(cell) for cell in cells)


def _are_streets(cells: list[Cell]) -> bool:
    """A few words, with a house number before or after them."""
    form = r"\d{1,4}[a-z]?,? [^\d@]{5,}.*|[^\d@]{5,} \d{1,4}[a-z]?(,.*)?"
    return all(re.fullmatch(form, text_of(cell), re.DOTALL) for cell in cells)


def _are_windows(cells: list[Cell]) -> bool:
    return all(re.search(r"(?i)\d(:\d\d| ?[ap]m|h| uhr)", text_of(cell)) and could_be_spans(cell) for cell in cells)


def _are_times_of_a_day(cells: list[Cell]) -> bool:
    """Not sums of money, nor the times at which something happened on earlier days."""
    if not all(map(could_be_moment, cells)):
        return False
    bare = [text_of(cell) for cell in cells if is_bare(cell)]
    dates = [date for cell in cells if not is_bare(cell) and isinstance(date := moment_of(cell).date, datetime.date)]
    is_one_day = not dates or (max(dates) - min(dates)).days <= 1  # and its night
    return is_one_day and all(re.fullmatch(r"\d+|(0?[1-9]|[12]\d)\.[0-5][05]", text) for text in bare)


def _plugins(cells: list[Cell]) -> bool:
    """A vehicle's own model, such as Sprinter or Euro 6, is not the name of one."""
    return all(is_blank(cell) or re.fullmatch(r"[a-z][a-z_-]*(:.*)?", text_of(cell)) for cell in cells)


def _counts(cells: list[Cell]) -> bool:
    """Three or more that go up in steps of one are the vehicles' numbers."""
    values = [int(text) for text in map(text_of, cells) if text.isdecimal() and len(text) < 10]
    is_numbering = len(values) > 2 and all(other == one + 1 for one, other in pairwise(values))
    return mostly_numbers(cells) and not (is_numbering and values[-1] > 3)


def _time_worked(cells: list[Cell]) -> bool:
    """In hours or minutes, and no time of day."""
    form = r"[1-8]([.,]\d+)?( ?h\w*)?|(90|[1-4]\d[05])( ?min\w*)?"
    return mostly(lambda cell: bool(re.fullmatch(form, text_of(cell))), cells)


def _one_date(cells: list[Cell]) -> bool:
    dates = {date_in(cell) for cell in cells if not is_blank(cell)}
    return len(dates) == 1 and None not in dates


STOP = "stop customer order place delivery"
ELSEWHERE = "store billing pickup origin home depot"  # whose place may be the stop's, if no other is given
VEHICLE = "vehicle type"
TIME = "time hours date window wanted"
text = partial(Field, is_text=True)
label = partial(Field, is_text=True, is_label=True)
amount = partial(Field, fits=mostly_numbers)
money = partial(Field, fits=_prices, is_money=True)
length = partial(Field, units=MINUTES, fits=_amounts)
moment = partial(Field, units=HOURS, fits=partial(mostly, could_be_moment), bears_out=_are_times_of_a_day)
span = partial(Field, units=HOURS, fits=partial(mostly, could_be_spans), bears_out=_are_windows)
axis = partial(Field, doubtful=ELSEWHERE, prefers="delivery")
part = partial(text, doubtful=ELSEWHERE, prefers="delivery", no_guess_with=("lat", "x", "coordinates"), fits=_any_text)

POSITION = {
    "lat": axis("Latitude", "lat latitude breitengrad breite latitud latitudine", "latitude",
                f"{STOP} position coordinates address contact y", DEGREES, _amounts),
    "lon": axis("Longitude", "lon longitude lng long langengrad lange longitud longitudine", "longitude",
                f"{STOP} position coordinates address contact x", DEGREES, _amounts),
    "x": axis("x", "x xcoord xcoordinate easting", "x", f"{STOP} position coordinates", KM, mostly_numbers),
    "y": axis("y", "y ycoord ycoordinate northing", "y", f"{STOP} position coordinates", KM, mostly_numbers),
    "coordinates": axis("Both coordinates", "", "latitude longitude, x y, coordinates, position, place, address",
                        f"{STOP} position coordinates address", DEGREES, partial(mostly, could_be_pair),
                        instead_of=("lat", "lon", "x", "y")),
}  # fmt: skip
HOURS_OF_A_PLACE = {
    "earliest": moment("Earliest", "earliest earliesttime earliestarrival earlieststart windowstart timewindowstart "
                       "twstart twfrom timefrom readytime opens open opening openingtime from start starttime",
                       "earliest, not to, window min, from, after, start, open, ready, finish after",
                       f"{STOP} {TIME} arrival service unloading start from open", doubtful="store depot"),
    "latest": moment("Latest", "latest latesttime latestarrival lateststart windowend timewindowend twend twto timeto "
                     "duedate duetime due deadline closes close closing closingtime until to end endtime",
                     "latest, latest start, start to, not from, not after, window max, time max, to, open to, end, "
                     "open end, close, window finish", f"{STOP} {TIME} arrival service unloading to end",
                     doubtful="store depot"),
    "window": span("Window", "window timewindow deliverywindow slot timeslot hours openinghours",
                   "window, from to, open, hours, time", f"{STOP} {TIME} arrival service unloading open range",
                   instead_of=("earliest", "latest"), doubtful="store depot", by_values=_are_windows),
}  # fmt: skip
LABELS = {
    "id": label("ID", "id stopid customerid locationid stopno customerno stopnumber customernumber custno ref "
                "reference code orderid orderno number no nr", "id, number, code, store id, store number, store code",
                f"{STOP} depot id number code", fits=_distinct),
    "name": label("Name", "name stopname customername locationname customer client stop location label company "
                  "description", "name, customer, store, store name", f"{STOP} depot", fits=_any_text),
}  # fmt: skip
ADDRESS = {
    "address": part("Address", "", "street, street name, street house, street house number, address",
                    f"{STOP} address line contact unloading",
                    fits=_addresses, by_values=_are_streets),
    "house": part("House number", "", "house, street number, address number", f"{STOP} address number"),
    "address2": part("Address line 2", "", "address 2, street 2, address flat", f"{STOP} address line", is_shown=True,
                     is_label=True),
    "postcode": part("Postcode", "cap", "postcode", f"{STOP} address code contact unloading"),
    "town": part("Town", "ort", "town", f"{STOP} address name postcode contact unloading"),
}  # fmt: skip
DATE = label("Date", "", "delivery date, wanted date, route date", "delivery wanted", fits=_one_date, is_shown=True)


def _numbered(field: Field, number: str) -> Field:
    meanings = ", ".join(f"{meaning} {number}" for meaning in field.meanings.split(","))
    return replace(field, title=f"{field.title} {number}", names="", meanings=meanings, instead_of=(), by_values=None)


def _of_a_depot(field: Field, context: str) -> Field:
    """There, no word says that the place may be somebody else's."""
    own = [f"{meaning} {idea}" for idea in ("home", "origin", "store") for meaning in field.meanings.split(",")]
    return replace(field, meanings=", ".join([field.meanings, *own]), context=f"{field.context} {context}", doubtful="")


DEPOT_FIELDS = with_own_names(
    {key: _of_a_depot(field, "depot") for key, field in (LABELS | POSITION | HOURS_OF_A_PLACE | ADDRESS).items()}
)
STOP_FIELDS = with_own_names(LABELS | POSITION | {
    "demand": amount("Demand", "demand weight load kg gewicht poids peso | delivery quantity qty amount",
                     "gross weight, total weight, weight, demand, load, total weight item, net weight "
                     "| quantity, delivery amount",
                     f"{STOP} total gross weight demand load quantity amount line actual", KG),
    "unit_weight": amount("Weight of one item", "", "weight each, weight unit, weight item, weight parcels, "
                          "weight boxes, weight crates",
                          "gross net each unit item pieces line", KG, is_shown=True, no_guess_with=("demand",)),
    "ready_at_depot": moment("Ready at depot", "goodsready goodsreadyat releasetime packedat",
                             "ready depot, ready load, wanted depot", "time from order"),
    **HOURS_OF_A_PLACE,
    "done_by": moment("Done by", "", "finish to, finish latest, departure to, departure latest, finish",
                      f"{STOP} {TIME} service unloading"),
    "closed_from": moment("Closed from", "", "closed from, closed start, break from, break start", f"{STOP} {TIME}"),
    "closed_to": moment("Closed to", "", "closed to, closed end, break to, break end", f"{STOP} {TIME}"),
    "closed": span("Closed", "", "closed, break", f"{STOP} {TIME} close", instead_of=("closed_from",)),
    "service": length("Service", "service servicetime serviceduration duration stoptime unloadingtime unloading dwell "
                      "dwelltime | minutes mins", "service, unloading, stop time, duration | time place, load time, "
                      "door time",
                      f"{STOP} time duration service total actual", usual=(1, 119.9)),
    "type": text("Type", "type stoptype locationtype kind role depot isdepot",
                 "type delivery pickup, delivery pickup, type", f"{STOP} service"),
    "pickup": Field("Pick-up", "", "pickup, return", f"{STOP} total gross weight demand load quantity amount actual",
                    KG, lambda cells: mostly_numbers(cells) or all(text_of(c).lower() in YES | NO for c in cells)),
    "volume": amount("Volume", "", "volume", f"{STOP} total gross line", CUBIC_METRES),
    "pallets": amount("Pallets", "", "pallets", f"{STOP} total count number quantity"),
    "needs": text("Needs", "needs", "skills, needs vehicle, vehicle has, tags", f"{STOP} needs wanted vehicle has"),
    "priority": Field("Priority", "", "priority", STOP, fits=_ranks),
    "penalty": money("Penalty", "", "penalty", f"{STOP} cost"),
    "late_min": length("Max late", "latemin maxlate lateby graceperiod", "lateness, latest allowed",
                       f"{STOP} max allowed time", usual=(1, 240)),
    "late_price": money("Late price", "lateprice latecost latepenalty", "lateness cost, lateness penalty, "
                        "lateness money", "each"),
    "position": text("First or last", "", "position, route position", f"{STOP} route trips", fits=_positions),
    "customer_no": label("Customer no.", "customerno", "customer number, customer id, customer code, store number, "
                         "store id, store code", "delivery", is_shown=True),
    "usual_driver": text("Usual driver", "", "usual driver, wanted driver, fixed driver", f"{STOP} name"),
    **{key + n: _numbered(field, n) for n in SUFFIXES[1:] for key, field in HOURS_OF_A_PLACE.items()},
    **ADDRESS,
    "date": DATE,
})  # fmt: skip

# Who drives, and what: in a fleet, in routes and in tracks.
VEHICLE_TYPE = label("Vehicle type", "vehicletype", "type vehicle", "name")
VEHICLE_ID = label("Vehicle's id", "vehicleid", "plate, vehicle id, vehicle code, vehicle number",
                   "vehicle number id code plate")  # fmt: skip
DRIVER = label("Driver", "", "driver, driver name", VEHICLE, fits=lambda cells: not mostly_numbers(cells))
SHIFT = f"{VEHICLE} {TIME} shift driver route service"
VEHICLE_FIELDS = with_own_names({
    "name": label("Name", f"name {VEHICLE_TYPE.names} type vehicle", "name, type, vehicle", VEHICLE,
                  fits=lambda cells: not mostly_numbers(cells)),
    "id": replace(VEHICLE_ID, names=f"id {VEHICLE_ID.names}", fits=_distinct,
                  meanings="plate, id, code, vehicle number | driver, driver name, number"),
    "capacity": amount("Capacity", "capacity payload maxload maxweight", "capacity, charge useful, load useful, "
                       "max load, max charge, max weight | load, weight", f"{VEHICLE} max load weight total useful", KG,
                       usual=(25, 45_000)),
    "count": Field("Count", "count number available vehicles quantity qty", "count, count number, amount, quantity, "
                   "name vehicle, name, wanted, vehicle", "vehicle wanted max total", fits=_counts),
    "depot": text("Depot", "depot depotid base home", "depot, base, home depot, home base, start place",
                  "vehicle base start id name code from", fits=_words),
    "earliest": moment("Earliest", "earliest from shiftstart opens | out firstout", "earliest, from, after, "
                       "shift start, window start, open", f"{SHIFT} start departure"),
    "latest": moment("Latest", "latest until to shiftend closes | home lastin",
                     "latest, to, end, finish, close, return, finish to",
                     f"{SHIFT} end return"),
    "start": moment("Start", "start startat fixedstart starttime departure leave", "start, departure",
                    f"{SHIFT} fixed"),
    "window": span("Shift", "", "shift, window, hours, time, wanted", SHIFT, instead_of=("earliest", "latest")),
    "emission_model": text("Emission model", "emissionmodel", "emissions model, emissions, model", "vehicle",
                           fits=_plugins),
    **{key: _of_a_depot(field, "depot vehicle start base driver") for key, field in POSITION.items()},
    "has": text("Has", "has", "skills, has, tags", f"{VEHICLE} has driver"),
    "volume": amount("Volume", "", "volume", f"{VEHICLE} max capacity load", CUBIC_METRES, usual=(0.1, 150)),
    "pallets": amount("Pallets", "", "pallets", f"{VEHICLE} max capacity count number place"),
    "max_stops": amount("Most stops", "maxstops", "max stop, max order, max customer, max delivery",
                        "vehicle number count"),
    "min_stops": amount("Fewest stops", "minstops minimumstops feweststops", "min stop, min order, min customer, "
                        "min delivery", "vehicle number count"),
    "max_hours": length("Longest shift", "maxhours", "max shift, max duration, max time, max hours, shift duration "
                        "| shift", f"{VEHICLE} shift time duration route driver total", units=HOURS),
    "break_within_h": Field("Break within", "breakwithinh breakwithin breakevery breakinterval maxhourswithoutbreak "
                            "maxworkbeforebreak", "break within, break to, break latest after",
                            "max shift hours time", HOURS, _time_worked, usual=(1, 12)),
    "break_after_h": Field("Break after", "breakafterh minworkbeforebreak", "break after", "shift hours time", HOURS,
                           _time_worked, usual=(0.5, 12)),
    "break_from": moment("Break from", "breakfrom", "break from, break after, break earliest, break start",
                         f"{SHIFT} start"),
    "break_until": moment("Break until", "breakuntil", "break to, break latest, break end, break finish",
                          f"{SHIFT} start"),
    "break_min": length("Break", "breakmin", "break", f"{VEHICLE} time duration size driver", usual=(5, 180),
                        fits=lambda cells: _amounts(cells) or _are_windows(cells)),
    "max_km": amount("Range", "maxkm", "range, max distance", f"{VEHICLE} max fuel route total", KM, usual=(5, 3000)),
    "trips": amount("Trips", "trips", "trips", f"{VEHICLE} max count number each date"),
    "reloads": amount("Reloads", "reloads maxreloads", "reload count, reload number, reload allowed", f"{VEHICLE} max"),
    "reload_min": length("Reloading", "reloadmin", "reload", f"{VEHICLE} time duration", usual=(5, 180)),
    "ends_at": Field("Ends at", "endsat", "end place, end depot, return depot, end, finish place, end address",
                     "vehicle id name to", fits=_words),
    "cost_per_km": money("Cost per km", "costperkm costkm kmcost", "cost distance", "vehicle each", KM,
                         usual=(0.01, 20)),
    "cost_per_hour": money("Cost per hour", "costperhour costhour hourlycost hourlyrate", "cost hours, cost time",
                           "vehicle driver each"),
    "cost_per_day": money("Cost per day", "costperday costday dailycost", "cost date, cost fixed",
                          "vehicle each fixed"),
    "height_m": amount("Height", "", "height", f"{VEHICLE} max total", METRES, usual=(1, 5)),
    "weight_kg": amount("Gross weight", "gvw gvwr gvm mam zgg ptac mma", "gross weight, total weight",
                        f"{VEHICLE} max", KG, usual=(100, 60_000)),
    "drivers": replace(DRIVER, title="Drivers"),
    "top_speed_kmh": amount("Top speed", "topspeed", "speed max", VEHICLE, KMH),
})  # fmt: skip
SPEED_FIELDS = {
    "start": moment("From", "from start time", "from, start, time", "time window"),
    "speed": amount("Speed", "speed kmh mph", "speed", "traffic", KMH),
}
