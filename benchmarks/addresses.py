"""Retype an extract's addresses as people do, and see where they land. Run `python -m benchmarks.addresses --help`."""

import math
import random
import re
import unicodedata
from pathlib import Path
from typing import Annotated, NamedTuple

import osmium
import typer

from benchmarks.days import KM_PER_DEGREE
from tdgvrp_core import Control, Geocoder, PluginChoice, Registry

NEAR_KM = 0.1
SHORT_FORMS = {"straße$": "str.", "Straße": "Str.", "Street": "St", "Road": "Rd.", "Avenida": "Av.", "^Rua": "R."}


class House(NamedTuple):
    street: str
    number: str
    postcode: str
    town: str
    lon: float
    lat: float


class Score(NamedTuple):
    """Shares of all the addresses, and the misses."""

    addresses: int
    near: float
    sure: float
    wrong_but_sure: float
    misses: list[str]


def main(
    extracts: Annotated[list[Path], typer.Argument(exists=True, dir_okay=False)], count: int = 1000, seed: int = 0
) -> None:
    for extract in extracts:
        found = score(extract, count, seed)
        print(*found.misses, sep="\n")
        shares = f"{found.near:.1%} within 100 m, {found.sure:.1%} sure, {found.wrong_but_sure:.1%} wrong but sure"
        print(f"{extract.name}, {found.addresses} addresses: {shares}")


def score(extract: Path, count: int, seed: int) -> Score:
    rng, houses = random.Random(seed), _houses(extract)
    chosen = rng.sample(houses, min(count, len(houses)))
    typed = [_retyped(house, rng) for house in chosen]
    geocoder = Registry().create(Geocoder, PluginChoice(name="extract", options={"file": str(extract)}))
    near, sure, misses = list[bool](), list[bool](), list[str]()
    for house, text, match in zip(chosen, typed, geocoder.locate(typed, Control()), strict=True):
        squeeze = math.cos(math.radians(house.lat))
        km = KM_PER_DEGREE * math.hypot(squeeze * (match.x - house.lon), match.y - house.lat) if match else math.inf
        near.append(km <= NEAR_KM)
        sure.append(bool(match and match.is_sure))
        if km > NEAR_KM:
            misses.append(f"  {text!r} for {house.street!r}: {match and (match.found, match.confidence)}, {km:.2f} km")
    wrong = sum(is_sure and not is_near for is_sure, is_near in zip(sure, near, strict=True))
    return Score(len(chosen), sum(near) / len(chosen), sum(sure) / len(chosen), wrong / len(chosen), misses)


def _houses(extract: Path) -> list[House]:
    houses = []
    for item in osmium.FileProcessor(extract).with_locations().with_filter(osmium.filter.KeyFilter("addr:street")):
        nodes = [item] if isinstance(item, osmium.osm.Node) else item.nodes if isinstance(item, osmium.osm.Way) else []
        points = [(node.lon, node.lat) for node in nodes if node.location.valid()]
        if points and "addr:housenumber" in item.tags:
            street, number, postcode, town = (
                item.tags.get(f"addr:{key}") or "" for key in ("street", "housenumber", "postcode", "city")
            )
            lon, lat = (sum(axis) / len(points) for axis in zip(*points, strict=True))
            houses.append(House(street, number, postcode, town, lon, lat))
    return houses


def _retyped(house: House, rng: random.Random) -> str:
    """Half have a short form, half a typo, half the number first, half no accents, and two in three another case."""
    street = house.street
    for word, short in SHORT_FORMS.items() if rng.random() < 0.5 else ():
        street = re.sub(word, short, street)
    if rng.random() < 0.5:
        at, letter = rng.randrange(max(len(street) - 1, 1)), rng.choice("abcdefghiklmnoprstu")
        slips = ("", letter, letter + street[at])
        swapped = street[:at] + street[at : at + 2][::-1] + street[at + 2 :]
        street = rng.choice([swapped, *(street[:at] + slip + street[at + 1 :] for slip in slips)])
    line = rng.choice([f"{street} {house.number}", f"{house.number}{rng.choice([' ', ', '])}{street}"])
    town = f"{house.postcode if rng.random() < 0.5 else ''} {house.town}".strip()
    text = rng.choice([", ", " "]).join(filter(None, (line, town)))
    if rng.random() < 0.5:
        spelt_out = str.maketrans({"ß": "ss", "ħ": "h", "Ħ": "H"} | rng.choice([{}, {"ä": "ae", "ö": "oe", "ü": "ue"}]))
        text = unicodedata.normalize("NFKD", text.translate(spelt_out)).encode("ascii", "ignore").decode()
    return rng.choice([text, text.lower(), text.upper()])


if __name__ == "__main__":
    typer.run(main)
