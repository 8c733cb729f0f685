"""From addresses to coordinates."""

import json
import math
from urllib.parse import parse_qs, urlsplit

import pytest

from benchmarks import addresses
from tdgvrp_core import Control, Geocoder, InputError, PluginChoice, PluginError, Settings, locate, read, solve
from tdgvrp_plugins.geocoders import nominatim
from tdgvrp_plugins.geocoders.nominatim import Nominatim
from tests.support.cases import REGISTRY, registry_with
from tests.support.osm import DEGREES_PER_KM, degrees, village
from tests.support.servers import serving

ORDERS = """id,Straße,Nr,PLZ,Ort,kg
DEPOT,Hauptstr.,5,79379,Mühlheim,0
a,St.-Anna-Gasse,12 A,,,5
b,Hauptstraße,40,,Mühlheim,5
"""


@pytest.fixture
def extract(tmp_path):
    return PluginChoice(name="extract", options={"file": village(tmp_path / "village.osm")})


def orders(folder, text=ORDERS):
    (folder / "orders.csv").write_text(text, encoding="utf-8")
    return folder / "orders.csv"


@pytest.mark.parametrize(
    ("typed", "point", "level", "is_sure"),
    [
        ("Hauptstraße 5, 79379 Mühlheim", (0.1, 0), "house", True),
        ("5 HAUPT STR., MUEHLHEIM", (0.1, 0), "house", True),
        ("hauptsrtasse 5 oberdorf", (20.1, 0), "house", True),
        ("Hauptstr. 5, 79400", (20.1, 0), "house", True),
        ("Bäckerei Schmidt, Hauptstr 92, Mühlheim", (1.1, 0), "house", True),
        ("St. Anna Gasse Nr. 12 a", (0.4, 0.7), "house", True),
        ("3, triq il hamrija", (0.8, 0.1), "house", True),
        ("Cafe Lowenzahn", (0.6, 0), "place", True),
        ("Café Löwenzahn, Hauptstraße 44", (0.6, 0), "place", True),
        ("Hauptstraße 5", None, "house", False),
        ("Hauptstraße 7, Mühlheim", (0.1, 0), "street", False),
        ("Soil St", (0.8, 0.4), "street", False),
        ("Sankt-Anna-Gasse 12a, Oberdorf", (0.4, 0.7), "house", False),
        ("Sankt-Anna-Gasse 12a, Hamburg", (0.4, 0.7), "house", False),
        ("Obere Sankt-Anna-Gasse 12a, Mühlheim", (0.4, 0.7), "house", False),
        ("Waldweg 1, Oberdorf", (20.4, 0.2), "area", False),
    ],
)
def test_an_address_is_found_however_it_is_typed_and_doubt_is_owned(extract, typed, point, level, is_sure):
    [match] = REGISTRY.create(Geocoder, extract).locate([typed], Control())
    assert (match.level, match.is_sure) == (level, is_sure)
    assert point is None or math.dist((match.x, match.y), degrees(*point)) < 0.03 * DEGREES_PER_KM


def test_retyped_addresses_of_a_real_town(data):
    score = addresses.score(data / "osm" / "heidelberg.osm.pbf", 200, seed=11)
    assert (score.near >= 0.95, score.sure > 0.5, score.wrong_but_sure < 0.01) == (True, True, True)


def test_a_list_of_addresses_is_read_located_and_solved_with_its_doubts(tmp_path, extract):
    day = read(orders(tmp_path), capacity_kg=4000)
    assert [place.address for place in day.places][:2] == ["Hauptstr. 5, 79379 Mühlheim", "St.-Anna-Gasse 12 A"]
    with pytest.raises(InputError, match=r"have not been found: DEPOT \('Hauptstr. 5"):
        solve(day)
    day = locate(day, extract)
    [warning] = solve(day).warnings
    assert "b ('Hauptstraße 40, Mühlheim' is taken for the street Hauptstraße, near 5" in warning
    with pytest.raises(InputError, match="1 address is in doubt"):
        solve(day, Settings(strict=True))
    assert solve(day.replace(stops=[day.stops[0], day.stops[1].replace(x=10.005)])).warnings == ()


def test_coordinates_go_before_an_address(tmp_path, extract):
    text = "id,address,lat,lon\nDEPOT,Nowhere 1,0,10\na,Cafe Lowenzahn,,\n"
    depot, stop = locate(read(orders(tmp_path, text)), extract).places
    assert (depot.x, depot.match, stop.match.found) == (10, None, "Café Löwenzahn")
    with pytest.raises(InputError, match=r"row 3, column B \(address\): it is empty"):
        read(orders(tmp_path, "id,address\nDEPOT,Nowhere 1\na,\n"))


def test_the_command_line(tmp_path, extract, tdgvrp):
    file, on_roads = orders(tmp_path, "id,address\na,Cafe Lowenzahn\n"), ("--roads", extract.options["file"])
    code, printed, _ = tdgvrp("solve", file, "--depot", "Hauptstr. 5, Mühlheim", *on_roads, "--json")
    assert (code, json.loads(printed)["totals"]["distance"]) == (0, pytest.approx(1, abs=0.01))
    assert "Give a map with --roads" in tdgvrp("solve", file, "--depot", "0,10")[2]
    code, _, said = tdgvrp("solve", file, "--depot", "Atlantis", *on_roads)
    assert (code, "not been found: depot ('Atlantis')" in said) == (2, True)


def test_a_geocoder_that_loses_an_address_is_named(tmp_path):
    forgetful = type("Forgetful", (Geocoder,), {"name": "forgetful", "summary": "", "locate": lambda *_: [None]})
    with pytest.raises(PluginError, match="'forgetful' did not give one"):
        locate(read(orders(tmp_path)), "forgetful", registry=registry_with(forgetful))


def result(rank, lon=10, number=None):
    return {
        "lon": str(lon),
        "lat": "0",
        "place_rank": rank,
        "display_name": "There",
        "address": {"house_number": number or ""},
    }


def test_a_server_is_asked_politely_and_only_once(monkeypatch):
    known = {
        "A 5 & 6": [result(30, number="5")],
        "B 5": [result(30, number="7")],
        "C 5": [result(30, number="5"), result(30, 11, "5")],
        "D 5": [result(26)],
        "E 5": [],
    }
    now = [0.0]
    monkeypatch.setattr(
        nominatim,
        "time",
        type(
            "Clock",
            (),
            {
                "monotonic": lambda: now[0],
                "time": nominatim.time.time,
                "sleep": lambda s: now.__setitem__(0, now[0] + s + 1e-9),
            },
        ),
    )
    with serving(lambda path, _: (200, known[parse_qs(urlsplit(path).query)["q"][0]])) as (url, requests):
        choice = PluginChoice(name="nominatim", options={"url": url, "contact": "desk@example.org"})
        first, again = (REGISTRY.create(Geocoder, choice).locate(list(known), Control()) for _ in range(2))
    assert [match and match.is_sure for match in first] == [True, False, False, False, None]
    assert (again, len(requests), now[0]) == (first, 5, pytest.approx(4))
    assert all("desk@example.org" in headers["User-Agent"] for *_, headers in requests)


@pytest.mark.parametrize(
    ("reply", "message"), [((429, b""), "status 429; see its usage policy"), ((200, {"a": 1}), "as Nominatim does")]
)
def test_a_server_that_refuses_is_named(reply, message):
    with serving(lambda *_: reply) as (url, _), pytest.raises(InputError, match=message):
        REGISTRY.create(Geocoder, f"nominatim:url={url}").locate(["A 5"], Control())


@pytest.mark.parametrize(
    ("typed", "number", "postcode", "is_sure"),
    [
        ("350 W 34th Street, New York, 10001", "350", "10001", True),
        ("Hauptstraße 14, 69117 Heidelberg", "12;14", "69117", True),
        ("Hauptstraße 14, 69239 Neckarsteinach", "14", "69117", False),
        ("Flat 3, 12 High St, Ely CB7 4JU", "12", "CB7 4JU", True),
        ("Flat 3, 12 High St, Ely CB7 4JU", "3", "CB7 4JU", False),
        ("12 High St, CB6 1AA", "12", "CB7 4JU", False),
        ("Dorpsstraat 1234, Zeist", "1234", "3701 HA", True),
    ],
)
def test_a_servers_answer_is_sure_with_the_house_and_the_postcode(typed, number, postcode, is_sure):
    answer = [{"lon": 8, "lat": 49, "place_rank": 30, "address": {"house_number": number, "postcode": postcode}}]
    with serving(lambda *_: (200, answer)) as (url, _):
        [match] = Nominatim(url=url, delay_s=0).locate([typed], Control())
    assert match.is_sure == is_sure
