"""What is remembered of customers from one day to the next: their spots, their addresses and their drivers."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from difflib import SequenceMatcher
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, TypeAdapter, ValidationError

from tdgvrp_core import AddressMatch, InputError, Instance, Run, Stop
from tdgvrp_core.shared import NUMBERED, address_key, customer_of
from tdgvrp_desktop.state.addresses import Place, with_places
from tdgvrp_desktop.state.storage import write_whole

MOST_CORRECTIONS = 10  # that lead from one to the next
ALIKE = 0.85  # two spellings of one customer's address


class Customer(BaseModel):
    name: str = ""
    address: str = ""
    usual_driver: str = ""


class Book(BaseModel):
    """Spots go by address, so that a customer who moves, or who has several, is not sent to the wrong one."""

    format_version: Literal[3] = 3
    spots: dict[str, AddressMatch] = {}  # that the user has confirmed or dragged an address to
    corrections: dict[str, str] = {}  # the address that the user typed, by the one in the orders
    customers: dict[str, Customer] = {}

    @property
    def by_number(self) -> dict[str, Customer]:
        return {key.removeprefix(NUMBERED): each for key, each in self.customers.items() if key.startswith(NUMBERED)}

    def corrected(self, address: str) -> str:
        for _ in range(MOST_CORRECTIONS):
            address = self.corrections.get(address_key(address), address)
        return address

    def placed(self, place: Place) -> Place:
        if not place.is_unfound:
            return place
        address = self.corrected(place.address)
        known = self.customers.get(customer_of(place).key) if isinstance(place, Stop) else None
        usual = self.corrected(known.address) if known and _are_alike(known.address, place.address) else address
        spot = self.spots.get(address_key(address)) or self.spots.get(address_key(usual))
        return place.replace(address=address, **({"x": spot.x, "y": spot.y, "match": spot} if spot else {}))

    def with_driver(self, place: Place) -> Place:
        if isinstance(place, Stop) and not place.usual_driver and (known := self.customers.get(customer_of(place).key)):
            return place.replace(usual_driver=known.usual_driver)
        return place

    def entry(self, stop: Stop) -> Customer:
        known = self.customers.setdefault(customer_of(stop).key, Customer())
        known.name, known.address = stop.name or known.name, stop.address or known.address
        return known


class Customers:
    """Raises `InputError` if its file cannot be read or written. One that cannot be read is never replaced."""

    def __init__(self, folder: Path) -> None:
        self._file, self._released = folder / "customers.json", folder / "addresses.json"

    def read(self) -> Book:
        try:
            return Book.model_validate_json(self._file.read_bytes())
        except FileNotFoundError:
            return Book(spots=self._released_spots())
        except (OSError, ValidationError):
            raise InputError(
                "the remembered customers cannot be read; mend the file or delete it", self._file
            ) from None

    def recalled(self, instance: Instance) -> Instance:
        """For a day that has just been imported."""
        book = self.read()
        return with_places(instance, lambda place: book.with_driver(book.placed(place)))

    def meet(self, instance: Instance) -> None:
        """So that a late order needs only its customer's number."""
        with self._changing() as book:
            for stop in (stop for stop in instance.stops if stop.customer_no):
                book.entry(stop)

    def take_drivers(self, run: Run) -> int:
        """Return how many customers have got one."""
        stops = {stop.id: stop for stop in run.instance.stops}
        pairs = [(stops[name], route.driver) for route in run.result.routes if route.driver for name in route.stops]
        with self._changing() as book:
            for stop, driver in pairs:
                book.entry(stop).usual_driver = driver
        return len({customer_of(stop).key for stop, _ in pairs})

    def learn(self, before: Instance, after: Instance) -> None:
        """From an edit, or from its undoing."""
        old = {place.id: place for place in before.places}
        pairs = [(old[new.id], new) for new in after.places if old.get(new.id, new) is not new]
        if pairs := [(was, new) for was, new in pairs if _lesson(was) != _lesson(new)]:
            with self._changing() as book:
                for was, new in pairs:
                    _learn(book, was, new)

    @contextmanager
    def _changing(self) -> Iterator[Book]:
        before = (book := self.read()).model_dump_json()
        yield book
        if (after := book.model_dump_json()) != before and not write_whole(self._file, after.encode()):
            raise InputError("the customers could not be remembered for another day", self._file)

    def _released_spots(self) -> dict[str, AddressMatch]:
        """Version 0.2 kept only a position for each address."""
        with suppress(OSError, ValueError):
            known = TypeAdapter(dict[str, tuple[float, float]]).validate_json(self._released.read_bytes())
            return {key: _house(key, x, y) for key, (x, y) in known.items() if abs(x) <= 180 and abs(y) <= 90}
        return {}


def _lesson(place: Place) -> object:
    return place.address, _spot(place), getattr(place, "usual_driver", "")


def _learn(book: Book, was: Place, new: Place) -> None:
    old_key, key = address_key(was.address), address_key(new.address)
    if isinstance(was, Stop) and isinstance(new, Stop) and was.usual_driver != new.usual_driver:
        book.entry(new).usual_driver = new.usual_driver
    if old_key != key:
        if address_key(book.corrections.get(key, "")) == old_key:
            del book.corrections[key]  # it has been undone
        elif was.doubt and key:  # to change a sure address is to send one order elsewhere
            book.corrections[old_key] = new.address
    elif spot := _spot(new):
        book.spots[key] = spot
    elif _spot(was) and not (new.is_unfound and was.match and was.match.confidence == 1):  # which came from the book
        book.spots.pop(key, None)


def _spot(place: Place) -> AddressMatch | None:
    """Where the user has said that it is."""
    match = place.match
    if match is None or place.x is None or place.y is None:
        return None
    if (match.x, match.y) != (place.x, place.y):
        return _house(place.address, place.x, place.y)
    return match if match.confidence == 1 else None


def _house(address: str, x: float, y: float) -> AddressMatch:
    return AddressMatch(x=x, y=y, found=address, level="house", confidence=1)


def _are_alike(one: str, other: str) -> bool:
    has_same_numbers = re.findall(r"\d+", one) == re.findall(r"\d+", other)
    return has_same_numbers and SequenceMatcher(None, address_key(one), address_key(other)).ratio() >= ALIKE
