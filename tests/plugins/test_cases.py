"""Small inputs that once gave a wrong plan, a wrong reason or none, each with its right result."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tdgvrp_core import Result, evaluate, locate, read, read_routes
from tdgvrp_core.cli import outputs
from tdgvrp_core.cli.live import Outcome
from tests.support.tables import CASES

S = "--travel-model stepwise --speeds 07:00=60 --objective distance --emission-model copert"


@pytest.fixture
def inside(tmp_path, monkeypatch):
    def enter(folder):
        monkeypatch.chdir(shutil.copytree(CASES / folder, tmp_path / folder))

    return enter


@pytest.fixture
def solved(tdgvrp):
    def run(command):
        """The result, or what is said if the day is refused. `+` stands for the fleet that goes with the stops."""
        words = command.replace(" +", f" --fleet {command.partition('.')[0]}_fleet.csv").split()
        code, printed, said = tdgvrp("solve", *words, "--json")
        return Result.model_validate_json(printed) if code < 2 else said

    return run


def warned(result):
    return {note.code: note for note in result.warnings}


def starts(result):
    """By stop, in hours after the depot opens."""
    return {leg.to: round(leg.start, 3) for route in result.routes for leg in route.legs if leg.to in route.stops}


class TestTables:
    @pytest.fixture(autouse=True)
    def folder(self, inside):
        inside("tables")

    @pytest.mark.parametrize(
        ("command", "km", "vehicles"),
        [
            ("load_hash.csv --depot 0,0 --capacity 1000", 44, 2),
            ("reload_count.csv +", 60, 1),
            ("shop_tags.csv --depot 0,0 --capacity 500", 24, 1),
            ("seconds_of_day.csv", 40, 1),
            ("fleet_plural.csv +", 20, 1),
            ("empty_reference.csv --depot 0,0 --capacity 500", 24, 1),
            ("weekday_hours.csv --capacity 500", 20, 1),
            ("split_shift.csv +", 40, 1),
            ("ends_at_home.csv +", 12, 1),
            ("balance.csv +", 48, 2),
            ("soft_window.csv --capacity 500", 70, 1),
            ("suffixed_ids.csv --depot 0,0 --capacity 500", 24, 1),
            ("break_after_hours.csv +", 400, 1),
        ],
    )
    def test_it_is_read_with_no_warning(self, solved, command, km, vehicles):
        result = solved(f"{command} {S} --strict")
        assert (result.status, result.totals.distance, result.totals.vehicles) == (
            "optimal",
            pytest.approx(km),
            vehicles,
        )

    def test_what_those_files_hold(self, solved):
        assert starts(solved(f"seconds_of_day.csv {S}")).keys() == {"1", "2"}
        assert [stop.windows for stop in read("seconds_of_day.csv").stops] == [((1, 2),), ((6, 7),)]
        assert read("weekday_hours.csv").stops[0].windows == ((4.5, 7),)
        assert [stop.id for stop in read("empty_reference.csv", depot="0,0").stops] == ["1", "2"]
        assert [(s.id, s.name) for s in read("suffixed_ids.csv", depot="0,0").stops] == [
            ("294", "Norte"),
            ("275", "Sur"),
        ]
        assert read("fleet_plural.csv", fleet="fleet_plural_fleet.csv").vehicle_types[0].capacity == 1500
        assert solved(f"soft_window.csv {S}").totals.late_min == pytest.approx(5)
        assert [len(route.stops) for route in solved(f"balance.csv + {S}").routes] == [2, 2]
        assert sum(leg.reload for leg in solved(f"reload_count.csv + {S}").routes[0].legs) == 2

    def test_hours_after_leaving_are_no_clock_times(self, solved):
        [route] = solved(f"break_after_hours.csv + {S}").routes
        [(start, end)] = [times for leg in route.legs for times in leg.breaks]
        assert 3 <= start - route.departures[0] <= 4 + 1e-6 and end - start == pytest.approx(0.5)
        assert route.totals.duration == pytest.approx(8.17, abs=0.005)

    def test_a_drivers_home_has_no_goods(self, solved):
        result = solved(f"driver_home.csv + {S}")
        assert (result.routes[0].depot, result.routes[0].legs[-1].to, list(warned(result))) == (
            "pantry",
            "20,0",
            ["from-home"],
        )

    @pytest.mark.parametrize(
        ("command", "said"),
        [
            ("pickup_address.csv --depot 0,0 --capacity 500", "no shipments.*'pickup_address'"),
            ("disposal_site.csv +", "type 'disposal', which is not understood"),
        ],
    )
    def test_what_is_not_modelled_is_warned_of(self, solved, command, said):
        assert re.search(said, solved(f"{command} {S} --strict"))

    def test_finish_by_is_when_service_is_over(self, solved):
        assert starts(solved("finish_by.csv --capacity 1200 --emission-model copert --strict"))["shop"] <= 2

    def test_goods_that_are_not_ready_do_not_leave(self, solved):
        assert solved(f"ready_at_depot.csv {S} --capacity 500 --strict").routes[0].departures[0] >= 3

    def test_a_priority_that_does_nothing_is_noted(self, solved):
        command = f"priority_unused.csv {S} --capacity 500"
        assert any("counts only with --allow-unserved" in note for note in solved(command).notes)
        assert all(note.code != "idle-priority" for note in solved(f"{command} --allow-unserved").notes)

    def test_the_route_of_a_driver_who_is_off_is_shared_out(self, solved):
        result = solved(f"absent_driver.csv + {S} --keep absent_driver_plan.json")
        assert {route.driver: set(route.stops) for route in result.routes} == {"Bo": {"a", "b"}, "Cy": {"c"}}
        assert result.totals.distance == pytest.approx(54.1, abs=0.05)

    @pytest.mark.parametrize("depot", ["--depot 52,5", ""])
    def test_the_depots_coordinates_are_not_the_stops(self, solved, depot):
        result = solved(
            f"origin_coordinates.csv {depot} --capacity 500 --emission-model copert --objective distance --strict"
        )
        assert result.totals.distance == pytest.approx(42.9, abs=0.05)

    def test_closed_hours_are_no_window(self, solved):
        assert not 5 <= starts(solved(f"closed_hours.csv {S} --capacity 500 --start 11:55 --strict"))["a"] < 7

    def test_a_delivery_amount_is_read_like_a_pickup_amount(self, solved):
        totals = solved(f"load_headers.csv {S} --capacity 1000").totals
        assert (totals.vehicles, totals.distance) == (2, pytest.approx(44))

    def test_a_named_truck_drives_one_route(self, solved):
        assert solved(f"named_trucks.csv + {S}").status == "infeasible"

    def test_a_break_that_falls_on_the_road_is_the_reason(self, solved):
        [reason] = solved(f"break_on_the_road.csv + {S}").reasons
        assert "Breaks are taken only at stops" in reason and "other stops" not in reason

    def test_other_json_is_told_what_is_read(self, solved):
        assert "VROOM" in (said := solved("other_json.json")) and "Dabia" not in said

    @pytest.mark.parametrize(
        ("name", "streets"),
        [
            ("two_addresses", ["Hirtweg 83"]),
            ("address_line_1", ["Hirtweg 50", "Hirtweg 83"]),
            ("line_items", ["Hirtweg 50", "Hirtweg 83"]),
        ],
    )
    def test_the_delivery_address_is_the_stop(self, name, streets):
        day = read(f"{name}.csv", depot="49.4095,8.8390")
        assert [stop.address.partition(",")[0] for stop in day.stops] == streets

    def test_those_addresses_on_the_real_map(self, solved, data):
        flags = (
            f"--roads {data}/osm/heidelberg.osm.pbf --depot 49.4095,8.8390 --emission-model copert --objective distance"
        )
        for command in ("two_addresses.csv --strict", "address_line_1.csv", "line_items.csv"):
            assert solved(f"{command} {flags}").totals.distance == pytest.approx(2.3, abs=0.05)
        day = locate(read("flat_number.csv", depot="49.4095,8.8390"), f"extract:file={data}/osm/heidelberg.osm.pbf")
        a, b = day.stops
        assert (a.doubt.found.partition(",")[2][:8], b.doubt) == (" near 77", None)
        assert (b.y, b.x) == pytest.approx((49.41202, 8.82770), abs=1e-5)


class TestFaults:
    @pytest.fixture(autouse=True)
    def folder(self, inside):
        inside("faults")

    def test_a_run_with_no_plan_leaves_the_mornings_alone_and_says_why(self, tdgvrp):
        before = Path("morning.json").read_bytes()
        command = "solve three.csv --fleet smaller.csv --keep morning.json --output morning.json --output new.json"
        code, printed, said = tdgvrp(*command.split())
        assert (code, Path("morning.json").read_bytes()) == (1, before)
        assert "morning.json is left as it was" in said and "Route 1 carries 600 kg of 400" in printed
        assert json.loads(Path("new.json").read_bytes())["status"] == "infeasible"

    def test_so_does_one_that_is_stopped_before_it_has_a_plan(self, tdgvrp, monkeypatch):
        stopped = Outcome(Result(status="unknown", stopped_by="cancelled"), still_running=False)
        monkeypatch.setattr(sys.modules["tdgvrp_core.cli.solve"], "solve_live", lambda *_: stopped)
        Path("plan.csv").write_text("the morning's")
        assert (tdgvrp("solve", "two.csv", "--output", "plan.csv")[0], Path("plan.csv").read_text()) == (
            1,
            "the morning's",
        )

    def test_the_baseline_waits_for_no_break_that_it_does_not_owe(self, solved):
        result = solved("two.csv --fleet lunch2.csv --saving")
        [other] = result.baselines.values()
        saved = other.duration - result.totals.duration, other.emissions_kg - result.totals.emissions_kg
        assert saved == pytest.approx((0.22, 0.47), abs=0.005)

    def test_a_trade_off_shows_the_stops_that_it_leaves_out(self, tdgvrp):
        _, printed, said = tdgvrp("trade-off", "pen2.csv", "--fleet", "rules.csv", "--prices", "0,1000,3000")
        header, *_, last = Path("trade-off.csv").read_text("utf-8-sig").splitlines()
        assert header.endswith("Stops left out,Penalties") and last.endswith(",1,80.00")
        assert "Penalties" in printed and "do not all serve the same stops" in said
        assert "1 stop left out at 80" in Path("trade-off.svg").read_text()

    @pytest.mark.parametrize("speeds", ["01:00=60,21:00=30", "21:00=30,01:00=60"])
    def test_speeds_of_a_night_in_either_order(self, solved, speeds):
        assert solved(f"night.csv --fleet van2.csv --speeds {speeds}").objective == pytest.approx(23.65, abs=0.005)

    def test_the_usual_speeds_come_again_the_next_day(self, solved):
        leg = solved("n2.csv --fleet van.csv --start 33:30").routes[0].legs[0]
        assert leg.distance / (leg.arrival - leg.departure) == pytest.approx(60)

    def test_a_start_after_midnight(self, solved):
        one, other = (solved(f"night.csv --fleet van2.csv --allow-unserved --start {t}") for t in ("00:15", "24:15"))
        assert one.routes == other.routes != ()

    @pytest.mark.parametrize("command", ["dst2.csv --reader stops:time_zone=Europe/Berlin", "dst-autumn.csv"])
    def test_a_change_of_the_clocks_is_warned_of(self, solved, command):
        assert "clocks-change" in warned(solved(f"{command} --fleet van2.csv"))

    def test_the_hour_that_does_not_exist_is_not_driven(self):
        assert read("dst2.csv", time_zone="Europe/Berlin").stops[1].earliest == 4  # 22:00 to 03:00

    @pytest.mark.parametrize("plan", ["plan-as-written.csv", "plan-reordered.csv"])
    def test_a_kept_plan_has_its_numbers_and_drivers_in_any_order_of_columns(self, solved, plan):
        result = solved(f"three.csv --fleet van2.csv --keep {plan}")
        assert [(route.number, route.driver) for route in result.routes] == [(4, "Anna"), (7, "Ben")]

    def test_plates_name_the_vehicles_of_a_kept_plan(self, solved):
        result = solved("two.csv --fleet plates.csv --keep keepplates.csv")
        assert {route.vehicle_type: route.stops for route in result.routes} == {"AB-123": ("mill",), "CD-456": ("inn",)}

    def test_a_break_of_half_a_minute_is_warned_of(self, solved):
        assert "If it is in hours" in warned(solved("two.csv --fleet breakh.csv --start 07:00"))["unlikely-values"]

    def test_a_currency_sign_is_read(self):
        [van] = read("two.csv", fleet="euro.csv").vehicle_types
        assert (van.cost_per_km, van.cost_per_day) == (0.35, 80)

    def test_the_breaks_hours_pass_during_the_drive(self, solved):
        [reason] = solved("far.csv --fleet lunch.csv").reasons
        assert "the break's hours pass during the drive" in reason and "other stops" not in reason

    def test_a_bad_cell_and_half_a_file_are_named(self, solved):
        assert "'n/a' is not a number" in solved("na.csv")
        assert re.search(
            r"half.json, line \d+: this is not valid JSON", solved("three.csv --fleet van2.csv --keep half.json")
        )

    @pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no full device")
    def test_a_full_output_is_one_line(self):
        with Path("/dev/full").open("w") as full:
            command = [sys.executable, "-m", "tdgvrp_core.cli", "solve", "two.csv", "--json"]
            run = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
        assert (run.returncode, run.stderr.splitlines()[-1]) == (
            2,
            "Error: the output cannot be written: No space left on device",
        )
        assert "Traceback" not in run.stderr

    def test_a_folder_that_takes_no_pages_is_refused_before_the_solve(self, tdgvrp, monkeypatch):
        def refuse(folder):
            raise PermissionError(13, "Permission denied")

        monkeypatch.setattr(outputs, "try_a_file_in", refuse)
        assert tdgvrp("solve", "two.csv", "--phone-pages", "pages") == (
            2,
            "",
            "Error: pages: the folder cannot be written: Permission denied\n",
        )


class TestFormats:
    @pytest.fixture(autouse=True)
    def folder(self, inside):
        inside("formats")

    @pytest.mark.parametrize("name", ["amount_with_pickup.json", "altitude.json", "max_travel_time.json"])
    def test_it_is_solved(self, solved, name):
        assert solved(name).status == "optimal"

    def test_the_most_travel_time_binds(self):
        assert read("max_travel_time.json").vehicle_types[0].max_hours == 2

    @pytest.mark.parametrize(
        ("name", "cost"), [("costs_with_distances.json", 1400), ("plain_costs.vrp", 40), ("backhaul.vrp", 20)]
    )
    def test_it_has_the_cost_that_its_own_solver_gives(self, solved, name, cost):
        assert solved(name).objective == pytest.approx(cost)

    def test_comments_and_no_demands(self, solved):
        Path("a.vrp").write_text("# made by hand\nDIMENSION: 2\nNODE_COORD_SECTION\n1 0 0\n# the shop\n2 0 10\nEOF\n")
        assert solved("a.vrp").objective == 20

    def test_a_window_from_zero_does_not_open_in_1970(self, tdgvrp):
        day = read("epoch_window_from_zero.json")
        assert [day.format_time(time) for stop in day.stops for time in stop.windows[0]] == [
            "00:00",
            "09:20",
            "08:00",
            "09:20",
        ]

    def test_a_solution_numbers_the_depots_too_and_the_releases_still_opens(self, tdgvrp):
        tdgvrp("solve", "two_depots.vrp", "--output", "x.sol")
        ours, right = (Path(name).read_text().splitlines()[:3] for name in ("x.sol", "two_depots.right.sol"))
        assert [sorted(line.split()) for line in ours] == [sorted(line.split()) for line in right]
        Path("old.sol").write_text("Route #1: 3 2\nRoute #2: 1\nCost 60\nTypes: 2 1\nStatus: optimal\n")
        day = read("two_depots.vrp")
        for name in ("x.sol", "two_depots.right.sol", "old.sol"):
            scored = evaluate(day, read_routes(name, day))
            assert (scored.objective, scored.violations) == (60, ())
