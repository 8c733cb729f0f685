"""A right file with a misleading word or a competing column is still read right, or a warning names the column."""

import random

import pytest

from tdgvrp_core import InputError, Registry, read

REGISTRY = Registry()
WORDS = ["closed", "finish", "after", "ready", "home", "store", "billing", "pickup", "previous", "sender", "return"]
WORDS += ["max", "net", "unit", "actual", "invoice", "old", "supplier", "trailer", "zorgon"]
WORDS += ["Rechnung", "geschlossen", "Abholung", "facturation", "anterior"]
# By column: headers that mean the same, the cells, and other cells of the same kind.
PLACES = {
    "coordinates": [
        (("lat", "Latitude", "Customer latitude", "Breitengrad"), ("52.0", "52.1", "52.2"), ("51.3", "51.4", "51.5")),
        (("lon", "Longitude", "Delivery lng", "Längengrad"), ("5.0", "5.1", "5.2"), ("4.3", "4.4", "4.5")),
    ],
    "addresses": [
        (
            ("Address", "Street", "Delivery address", "Adresse"),
            ("Yard Rd 1", "High St 2", "Low Rd 3"),
            ("A St 7", "B St 8", "C St 9"),
        ),
        (("City", "Town", "Ville"), ("Zeist", "Houten", "Zeist"), ("Ede", "Epe", "Ee")),
    ],
}
STOPS = [
    (("demand", "Weight (kg)", "Gross weight", "Gewicht", "Poids"), ("0", "240", "65"), ("0", "30", "500")),
    (
        ("earliest", "Window start", "Delivery from", "Open from", "von"),
        ("07:00", "08:30", "09:00"),
        ("06:00", "07:30", "08:00"),
    ),
    (("latest", "Window end", "Deliver by", "Lieferung bis"), ("19:00", "12:00", "15:00"), ("18:00", "13:00", "14:00")),
    (("service", "Service time (min)", "Unloading time", "Duration"), ("0", "15", "20"), ("0", "5", "40")),
]
FLEET = [
    (("capacity", "Payload (kg)", "Max load", "Nutzlast"), ("1200", "900"), ("700", "3000")),
    (("count", "Number of vehicles", "Anzahl"), ("2", "1"), ("4", "7")),
    (("Shift start", "earliest", "Available from"), ("07:30", "08:00"), ("09:00", "09:30")),
    (("Shift end", "latest", "Schichtende"), ("16:00", "17:00"), ("14:00", "15:00")),
    (("max_km", "Range (km)", "Reichweite"), ("300", "150"), ("90", "80")),
    (("Max stops", "max_stops"), ("30", "20"), ("5", "9")),
]


def reading(folder, tables):
    for name, columns in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(map(";".join, zip(*columns, strict=True))), "utf-8")
    return read(folder / "stops.csv", fleet=folder / "fleet.csv", reader="stops", registry=REGISTRY)


def what_is_planned(day):
    return day.day_start, day.depots, [stop.replace(details={}) for stop in day.stops], day.vehicle_types


def misled(rng, header):
    """Not into a header that rightly means something else, as "pickup weight" and "finish deliver by" do."""
    rightly = ("pickup", "return", "Abholung") if header in STOPS[0][0] else ("finish",) * (header in STOPS[2][0])
    word, (main, bracket, unit) = rng.choice([word for word in WORDS if word not in rightly]), header.partition(" (")
    forms = (
        f"{word} {header}",
        f"{main} {word}{bracket}{unit}",
        f"{word}_{header}".replace(" ", "_"),
        f"{header} ({word})",
    )
    return rng.choice(forms)


@pytest.mark.parametrize("seed", range(4))
def test_the_reading_stays_right_or_the_column_is_named(tmp_path, seed):
    rng, seen = random.Random(seed), dict.fromkeys(("right", "warned", "refused"), 0)
    for _ in range(100):
        kinds = {"stops": [*rng.choice(list(PLACES.values())), *STOPS], "fleet": FLEET}
        tables = {name: [(rng.choice(headers), *cells) for headers, cells, _ in own] for name, own in kinds.items()}
        tables["stops"] += [("id", "DEPOT", "a", "b"), ("name", "Yard", "Inn", "Mill")]
        tables["fleet"].append(("name", "van", "small van"))
        right = reading(tmp_path, tables)
        assert [note for note in right.notes if note.severity == "warning"] == []
        name = rng.choice(list(kinds))
        headers, _, other_cells = kinds[name][column := rng.randrange(len(kinds[name]))]
        title, *cells = tables[name][column]
        if rng.random() < 0.5:
            tables[name][column] = (changed := misled(rng, title), *cells)
        else:
            changed = rng.choice(
                [
                    misled(rng, rng.choice(headers)),
                    rng.choice([h for h in headers if h not in (title, "Delivery address")]),
                ]
            )
            tables[name].insert(rng.randrange(len(tables[name])), (changed, *other_cells))
        try:
            day = reading(tmp_path, tables)
        except InputError:
            seen["refused"] += 1
            continue
        is_named = any(changed[:40] in note.names for note in day.notes if note.severity == "warning")
        assert is_named or what_is_planned(day) == what_is_planned(right), (
            changed,
            [c[0] for c in tables[name]],
            day.notes,
        )
        seen["warned" if is_named else "right"] += 1
    assert seen["right"] and seen["warned"] > 3 * seen["refused"]
