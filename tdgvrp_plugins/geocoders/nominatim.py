"""The geocoder that asks a server."""

import hashlib
import json
import re
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Literal
from urllib.parse import urlencode

import numpy as np
from pydantic import Field

from tdgvrp_core import AddressMatch, Control, Geocoder, InputError, PluginOptions
from tdgvrp_plugins.geocoders.spelling import name_key, number_key, without_flat, words_in
from tdgvrp_plugins.globe import great_circle
from tdgvrp_plugins.osm.cache import cache_folder
from tdgvrp_plugins.web import ServerUrl, ask

STREET_RANK, HOUSE_RANK = 26, 28  # Nominatim's place_rank, from which a result is a street, and a house or a place
SAME_SPOT_KM = 0.1
COMPASS = (" n", " e", " s", " w")
KEPT_SECONDS = 90 * 86400


class Nominatim(Geocoder):
    """Answers are kept, as the public server's policy asks, so that no address is sent twice."""

    name = "nominatim"
    title = "An address server"
    summary = "A Nominatim server that you name, which learns the addresses"

    class Options(PluginOptions):
        url: ServerUrl = Field(description="Such as http://localhost:8080. Follow its usage policy")
        contact: str = Field("", pattern=r"^[ -~]*$", description="Your e-mail address, which a public server wants")
        countries: str = Field("", description="Look only in these, such as de,at")
        delay_s: float = Field(1, ge=0, le=60, description="Between two requests")
        timeout_s: float = Field(30, gt=0, le=3600, description="For each request")

    options: Options
    _next_request = 0.0

    def locate(self, addresses: Sequence[str], control: Control) -> list[AddressMatch | None]:
        matches = []
        with control.preparing(f"Asking {self.options.url} for the addresses") as advance:
            for number, address in enumerate(addresses):
                advance(number / len(addresses))
                matches.append(self._match(without_flat(address), control))
        return matches

    def _match(self, address: str, control: Control) -> AddressMatch | None:
        query = {"q": address, "format": "jsonv2", "addressdetails": 1, "limit": 3}
        path = "/search?" + urlencode(
            query | ({"countrycodes": self.options.countries} if self.options.countries else {})
        )
        kept = cache_folder("addresses") / hashlib.sha256((self.options.url + path).encode()).hexdigest()[:32]
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            if time.time() - kept.stat().st_mtime < KEPT_SECONDS:
                return _best(address, json.loads(kept.read_bytes()))
        results = self._ask(path, control)
        try:
            match = _best(address, results)
        except (ValueError, LookupError, TypeError, AttributeError):
            raise InputError(f"the server {self.options.url} did not answer as Nominatim does") from None
        with suppress(OSError):
            kept.parent.mkdir(parents=True, exist_ok=True)
            kept.write_text(json.dumps(results), encoding="utf-8")
        return match

    def _ask(self, path: str, control: Control) -> Any:
        while (left := self._next_request - time.monotonic()) > 0:
            control.checkpoint()
            time.sleep(min(left, 0.05))
        status, content = ask(self.options.url, path, self.options.timeout_s, control, self.options.contact)
        self._next_request = time.monotonic() + self.options.delay_s
        if status != 200:
            advice = "; see its usage policy, and the options contact and delay_s" if status in (403, 429) else ""
            raise InputError(f"the server {self.options.url} answered with status {status}{advice}")
        return content


def _best(address: str, results: Any) -> AddressMatch | None:
    """The server gives no confidence. A match is sure if it has the number or the name asked for, and no rival."""
    if not isinstance(results, list):
        raise TypeError("a list is expected")
    if not results:
        return None
    first, rank = results[0], int(results[0].get("place_rank", 0))
    points = np.array([(result["lon"], result["lat"]) for result in results], np.float64)
    parts, name = first.get("address", {}), name_key(first.get("name") or "")
    numbers = {number_key(number) for number in re.split("[;,]", parts.get("house_number", ""))}
    has_number = not numbers.isdisjoint(_numbers_in(address))
    level: Literal["house", "place", "street", "area"] = "street" if rank >= STREET_RANK else "area"
    confidence = 0.6 if rank >= STREET_RANK else 0.2
    if rank >= HOUSE_RANK:
        level = "house" if has_number else "place"
        confidence = 0.95 if has_number or (name and name in name_key(address)) else 0.5
    is_alike = np.array([int(result.get("place_rank", 0)) >= rank for result in results])
    if (great_circle(*points.T, *points[0])[is_alike] > SAME_SPOT_KM).any():
        confidence /= 2
    if _is_elsewhere(address, str(parts.get("postcode", "")), numbers):
        confidence /= 2
    x, y = points[0].tolist()
    return AddressMatch(x=x, y=y, found=str(first.get("display_name", ""))[:200], level=level, confidence=confidence)


def _numbers_in(address: str) -> set[str]:
    """In "350 W 34th Street", the letter is not a part of the number."""
    words = [word for word in words_in(address) if word[0].isdigit()]
    return {word.replace(" ", "") for word in words} | {word[:-2] for word in words if word[-2:] in COMPASS}


def _is_elsewhere(address: str, postcode: str, houses: set[str]) -> bool:
    """Whether the address has a postcode of the same form as the answer's, and another one. Its first part decides."""
    first = re.split(r"[\s-]", postcode.strip())[0]
    if not re.search(r"\d", first):
        return False
    form = "".join(r"\d" if letter.isdigit() else "[a-z]" for letter in first)
    typed = set(re.findall(rf"\b{form}(?!\d)", address.lower())) - houses
    return bool(typed) and first.lower() not in typed
