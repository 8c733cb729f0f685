"""The travel model for an OSRM server: a real one, and stand-ins that fail."""

import threading
from urllib.parse import parse_qs, urlsplit

import pytest

from tdgvrp_core import Control, InputError, PluginChoice, Settings, solve
from tdgvrp_plugins.web import ask
from tests.support.osm import as_pbf, day_at, degrees, roads, write_extract
from tests.support.servers import osrm_like, real_osrm, serving

DAY = day_at((0, 0), (1, 0), (2, 0))


def osrm(url, **options):
    return Settings(travel_model=PluginChoice(name="osrm", options={"url": url, **options}))


def test_a_day_on_a_real_server_that_takes_only_small_tables(tmp_path):
    ways = [([(x, y) for x in range(4)], {"oneway": "yes" if y == 1 else "no"}) for y in range(4)]
    ways += [([(x, y) for y in range(4)], {}) for x in range(4)]
    file = as_pbf(write_extract(tmp_path / "a.osm", ways), tmp_path / "a.osm.pbf")
    day = day_at((0.5, 0.01), (2.5, 1), (0.5, 1), (3, 2.5), (1.5, 3), (0, 1.5), (2, 0.5))
    with real_osrm(file, tmp_path, "--max-table-size", "3") as url:
        theirs = solve(day, osrm(url).replace(objective="distance"))
        jammed = solve(day, osrm(url, local_congestion="00:00=0.25").replace(objective="distance"))
    ours = solve(day, roads(file).replace(objective="distance"))
    assert (theirs.status, theirs.objective) == ("optimal", pytest.approx(ours.objective, rel=0.01))
    assert all(len(leg.path) > 2 for route in theirs.routes for leg in route.legs)
    assert theirs.snap_distances["D"] == pytest.approx(0.01, abs=1e-3)
    assert jammed.totals.duration > 3 * theirs.totals.duration


def test_requests_are_split_and_put_together():
    day = day_at(*((x, x * x / 9) for x in range(7)))
    with serving(osrm_like) as (url, requests):
        whole, split = (solve(day, osrm(url, table_size=size)) for size in (100, 3))
    sizes = [
        len(parse_qs(urlsplit(path).query)["sources"][0].split(";")) for _, path, _ in requests if "/table/" in path
    ]
    assert (whole.routes, sizes) == (split.routes, [7, 3, 3, 3, 3, 3, 3, 1, 1, 1])


def test_a_stop_with_no_route_cannot_be_served():
    def answer(path, headers):
        status, content = osrm_like(path, headers)
        for table in ("distances", "durations") if "/table/" in path else ():
            content[table][0][2] = content[table][1][2] = None
        return status, content

    with serving(answer) as (url, _):
        result = solve(DAY, osrm(url).replace(allow_unserved=True))
    assert [left.stop for left in result.unserved] == ["2"]
    assert "Warning: no road joins these stops to a depot: 2." in result.warnings


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((400, {"code": "NoSegment", "message": "Could not find it"}), "refused: NoSegment, Could not find it"),
        ((502, b"<html>"), "status 502, and not as OSRM does"),
        ((200, {"code": "Ok", "durations": [[0]]}), "no whole table"),
        ((400, {"code": "TooBig"}), "even the smallest table"),
    ],
)
def test_a_server_that_fails_is_named(reply, message):
    with serving(lambda *_: reply) as (url, _), pytest.raises(InputError, match=message):
        solve(DAY, osrm(url))


def test_a_server_that_is_silent_or_gone():
    release = threading.Event()
    with serving(lambda *_: release.wait() and (200, {})) as (url, requests):
        with pytest.raises(InputError, match=r"did not answer within 0\.2 s"):
            solve(DAY, osrm(url, timeout_s=0.2))
        assert solve(DAY, osrm(url), cancelled=lambda: len(requests) > 1).stopped_by == "cancelled"
        release.set()
    with pytest.raises(InputError, match="cannot be reached"):
        solve(DAY, osrm(url))
    with pytest.raises(InputError, match="not a server's address"):
        solve(DAY, osrm("localhost"))


def test_a_plan_outlives_a_server_that_fails_to_draw_it():
    with serving(lambda path, headers: (500, b"") if "/route/" in path else osrm_like(path, headers)) as (
        url,
        requests,
    ):
        result = solve(DAY, osrm(url))
    assert (result.status, len(requests)) == ("optimal", 2)
    assert any("no path for 3 of the legs" in note for note in result.notes)


def test_a_request_that_is_dropped_for_its_length_is_halved():
    def answer(path, headers):
        if path.partition("?")[0].count(";") > 3:
            raise ConnectionResetError
        return osrm_like(path, headers)

    with serving(answer) as (url, _):
        assert solve(DAY, osrm(url)).status == "optimal"


def test_a_real_server_keeps_off_ferries(tmp_path):
    ferry = {"highway": "no", "route": "ferry", "motorcar": "yes", "duration": "00:01"}
    ways = [
        ([(0, 0), (1, 0)], {}),
        ([(1, 0), (2, 0)], ferry),
        ([(2, 0), (3, 0)], {}),
        ([(1, 0), (1, 5), (2, 5), (2, 0)], {}),
    ]
    with real_osrm(as_pbf(write_extract(tmp_path / "a.osm", ways), tmp_path / "a.osm.pbf"), tmp_path) as url:
        result = solve(day_at((0, 0), (3, 0)), osrm(url))
        over_the_water = ask(
            url, f"/route/v1/driving/{';'.join('{},{}'.format(*degrees(x, 0)) for x in (0, 3))}", 5, Control()
        )
    assert over_the_water.content["routes"][0]["distance"] == pytest.approx(3000, rel=0.01)
    assert result.totals.distance == pytest.approx(26, rel=0.01)


def test_a_profile_that_cannot_keep_off_ferries_is_warned_of():
    def answer(path, headers):
        return (400, {"code": "InvalidValue"}) if "exclude" in path else osrm_like(path, headers)

    with serving(answer) as (url, _):
        assert "ferries" in [warning.code for warning in solve(DAY, osrm(url)).warnings]
