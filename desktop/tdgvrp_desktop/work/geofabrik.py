"""Jobs that find and fetch a map at Geofabrik. The server is asked for its list and for a file, never about a stop."""

import html
import json
import re
import ssl
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from http.client import HTTPException, HTTPResponse
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple
from urllib.request import Request, urlopen

import truststore

from tdgvrp_core import InputError
from tdgvrp_desktop.work.jobs import Context

INDEX_URL = "https://download.geofabrik.de/index-v1.json"
TIMEOUT_S = 30
LARGEST_INDEX_BYTES, CHUNK_BYTES = 2**26, 2**18


class Region(NamedTuple):
    title: str
    url: str
    file_name: str


class Listing(NamedTuple):
    regions: list[Region]  # by title
    smallest: Region | None  # of those that cover every place
    parts: list[Region]  # the smallest for each place, the one with the most places first


def listing(context: Context, index_url: str, places: Sequence[tuple[float, float]]) -> Listing:
    import shapely  # slow to import, and rarely needed
    from shapely.errors import ShapelyError
    from shapely.geometry import shape

    with _opened(index_url) as response:
        content = response.read(LARGEST_INDEX_BYTES)
    regions, covering = [], []
    try:
        features = json.loads(content)["features"]
        names = {feature["properties"]["id"]: _plain(feature["properties"]["name"]) for feature in features}
        for about, outline in ((feature["properties"], feature.get("geometry")) for feature in features):
            if url := about.get("urls", {}).get("pbf"):
                title = ", ".join(filter(None, (names[about["id"]], names.get(about.get("parent")))))
                regions.append(Region(title, str(url), re.sub(r"[^\w-]", "-", about["id"])[:80] + ".osm.pbf"))
                if outline and places and (inside := shapely.intersects_xy(area := shape(outline), places)).any():
                    covering.append((area.area, regions[-1], inside.tolist()))
    except (ValueError, LookupError, TypeError, AttributeError, ShapelyError):
        raise InputError(f"{index_url} is not a list of maps") from None
    covering.sort()
    by_place = (next((region for _, region, inside in covering if inside[n]), None) for n in range(len(places)))
    parts = [region for region, _ in Counter(filter(None, by_place)).most_common()]
    return Listing(sorted(regions), next((region for _, region, inside in covering if all(inside)), None), parts)


def _plain(name: str) -> str:
    """Some names have markup, and some are paths such as us/new-york."""
    name = " ".join(html.unescape(re.sub("<[^>]*>", " ", name)).split())
    return name.rpartition("/")[2].replace("-", " ").title() if re.fullmatch("[a-z-]+/[a-z/-]+", name) else name


def size_of(context: Context, region: Region) -> int | None:
    with _opened(region.url, "HEAD") as response:
        return _length(response)


def download(context: Context, region: Region, folder: Path) -> Path:
    """Reports the bytes so far. An older copy stays until the new one is whole."""
    path = folder / region.file_name
    draft, received = draft_of(region, folder), 0
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file, _opened(region.url) as response:
            expected = _length(response)
            while chunk := response.read(CHUNK_BYTES):
                if not received and b"OSMHeader" not in chunk[:32]:
                    raise InputError(f"{region.url} is not a map")
                received += file.write(chunk)
                context.progress(received)
        if not received or expected not in (None, received):
            raise InputError(f"the download broke off after {received:,} bytes")
        return draft.replace(path)
    except OSError as error:
        raise InputError(f"it cannot be saved: {error.strerror}", path) from None
    finally:
        if draft.is_file():
            draft.unlink()


def draft_of(region: Region, folder: Path) -> Path:
    return folder / f"{region.file_name}.part"


def _length(response: HTTPResponse) -> int | None:
    length = response.headers.get("Content-Length", "")
    return int(length) if length.isdecimal() else None


@contextmanager
def _opened(url: str, method: str = "GET") -> Iterator[HTTPResponse]:
    if not url.startswith(("https://", "http://")):
        raise InputError(f"'{url[:80]}' is not a web address")
    request = Request(url, headers={"User-Agent": f"tdgvrp-desktop/{version('tdgvrp')}"}, method=method)
    try:
        with urlopen(request, timeout=TIMEOUT_S, context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)) as response:
            yield response
    except (OSError, HTTPException) as error:
        raise InputError(f"{url} could not be fetched: {getattr(error, 'reason', error)}") from None
