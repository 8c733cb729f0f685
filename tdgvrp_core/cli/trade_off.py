"""`tdgvrp trade-off`."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer
from rich import box
from rich.table import Table

from tdgvrp_core.atomic import check_writable, replace_file
from tdgvrp_core.cli.flags import OUTPUT, PROBLEM, Flags, flag, with_flags
from tdgvrp_core.cli.live import solve_live
from tdgvrp_core.cli.loading import load
from tdgvrp_core.cli.plugins import registry_with_warnings
from tdgvrp_core.cli.summary import print_result
from tdgvrp_core.cli.terminal import console, say
from tdgvrp_core.engine.carbon_prices import CARBON_PRICES, at_carbon_price, carbon_prices
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.result import Result
from tdgvrp_core.model.wording import left_out_in_words, plain_verdict, short_proof

USUAL_PRICES = ",".join(f"{price:g}" for price in CARBON_PRICES)
USUAL_SECONDS = 60
TITLES = ("Price per tonne", "Cost", "kg CO2e", "km", "Vehicles", "Gap (%)", "Proof")
OMISSIONS = ("Stops left out", "Penalties")
PLOT_SUFFIXES = (".svg", ".png", ".pdf")


@with_flags
def trade_off(
    flags: Flags,
    file: Annotated[Path, typer.Argument(help="Stops, or a project. Its vehicles need costs.")],
    prices: Annotated[str, flag(PROBLEM, "A,B,...", f"For a tonne of CO2e; {USUAL_PRICES} by default.")] = USUAL_PRICES,
    table: Annotated[Path, flag(OUTPUT, "FILE.csv", "trade-off.csv by default.")] = Path("trade-off.csv"),
    plot: Annotated[Path, flag(OUTPUT, "FILE", "SVG, PNG or PDF; trade-off.svg by default.")] = Path("trade-off.svg"),
) -> None:
    """What does greener cost? Solve for several carbon prices, for 60 s each unless set."""
    if flags.objective:
        raise InputError("--objective does not apply here: it is the cost, with each price for the emissions")
    registry, wanted = registry_with_warnings(), carbon_prices(prices)
    _check_files(table, plot, [file, flags.fleet, flags.matrix, Path(flags.depot) if flags.depot else None])
    instance, settings = load(file, flags, registry)
    settings = settings.replace(time_limit=settings.time_limit or USUAL_SECONDS)
    points: dict[float, Result] = {}
    last: tuple[OwnRoute, ...] = ()
    for price in wanted:
        outcome = solve_live(instance, at_carbon_price(instance, settings, price), registry, last)
        if outcome.result.totals is not None:
            points[price], last = outcome.result, outcome.result.own_routes
        else:
            say(f"At {price:g} per tonne, {outcome.result.verdict}.")
        if outcome.result.stopped_by == "cancelled" or outcome.result.status == "infeasible":
            break
    if not points:
        print_result(console(), instance, outcome.result)
        outcome.exit(1)
    _report(points, table, plot)
    for warning in outcome.result.warnings:
        say(warning)
    outcome.exit(0)


def _check_files(table: Path, plot: Path, inputs: list[Path | None]) -> None:
    if table.suffix.lower() != ".csv":
        raise InputError("--table writes a .csv file", table)
    if plot.suffix.lower() not in PLOT_SUFFIXES:
        raise InputError(f"--plot writes one of {', '.join(PLOT_SUFFIXES)}", plot)
    for output in (table, plot):
        if output.exists() and any(given and given.exists() and output.samefile(given) for given in inputs):
            raise InputError("this would overwrite an input file", output)
        check_writable(output)


def _report(points: Mapping[float, Result], table: Path, plot: Path) -> None:
    omits = any(result.unserved for result in points.values())
    titles = (*TITLES, *OMISSIONS) if omits else TITLES
    rows = [_row(price, result)[: len(titles)] for price, result in points.items()]
    shown, text = Table(*titles, box=box.SIMPLE_HEAD, show_edge=False), io.StringIO()
    for row in rows:
        shown.add_row(*row)
    console().print(shown)
    csv.writer(text).writerows([titles, *rows])
    replace_file(table, text.getvalue().encode("utf-8-sig"))
    replace_file(plot, _plot(points, plot.suffix.lower()[1:]))
    say(f"Saved {table} and {plot}. The cost leaves out the carbon price; the gap is that of the two together.")
    if len({frozenset(left.stop for left in result.unserved) for result in points.values()}) > 1:
        say("Warning: these plans do not all serve the same stops, and the cost leaves out the penalties.")


def _row(price: float, result: Result) -> list[str]:
    totals = result.totals
    assert totals is not None
    gap = "" if result.gap is None or not result.lower_bound else f"{100 * result.gap:.2f}"
    amounts = (f"{amount:.2f}" for amount in (totals.cost, totals.emissions_kg, totals.distance))
    omitted = str(len(result.unserved)), f"{totals.penalties:.2f}"
    return [f"{price:g}", *amounts, str(totals.vehicles), gap, plain_verdict(result), *omitted]


def _plot(points: Mapping[float, Result], form: str) -> bytes:
    from matplotlib import rc_context  # slow to import
    from matplotlib.figure import Figure

    spots: dict[tuple[float, float], list[str]] = {}  # several prices may give one plan
    for price, result in points.items():
        assert result.totals is not None
        spot = round(result.totals.emissions_kg or 0.0, 2), round(result.totals.cost or 0.0, 2)
        spots.setdefault(spot, []).append(f"{price:g}: {short_proof(result)}{left_out_in_words(result)}")
    content = io.BytesIO()
    with rc_context({"svg.fonttype": "none", "text.parse_math": False}):
        axes = Figure((7.5, 5), layout="constrained").subplots()
        axes.plot(*zip(*spots, strict=True), "o-", color="#0b7a66")
        for spot, lines in spots.items():
            axes.annotate("\n".join(lines), spot, (6, 6), textcoords="offset points", fontsize=8)
        axes.set(xlabel="kg CO2e", ylabel="Cost, without the carbon price", title="By price per tonne of CO2e")
        axes.margins(0.2)
        axes.ticklabel_format(useOffset=False)
        axes.grid(alpha=0.25)
        assert isinstance(axes.figure, Figure)
        axes.figure.savefig(content, format=form)
    return content.getvalue()
