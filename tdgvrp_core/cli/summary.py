"""A result for people to read."""

from rich import box
from rich.console import Console
from rich.table import Table

from tdgvrp_core.cli.terminal import plain
from tdgvrp_core.model.changes import changes
from tdgvrp_core.model.instance import Instance, Stop
from tdgvrp_core.model.result import PlannedRoute, Result, Totals, scope_in_words
from tdgvrp_core.model.visits import cells_of, visits
from tdgvrp_core.model.wording import (
    STOPPED,
    balance_in_words,
    counted,
    lateness_in_words,
    measured_in_words,
    money,
    other_drivers_in_words,
    plain_verdict,
    saving_in_words,
)


def print_result(console: Console, instance: Instance, result: Result) -> None:
    """The routes come first, so that the verdict and the warnings are what stay on the screen."""
    console.print(plain(f"{instance.name or 'Instance'}: {counted(len(instance.stops), 'stop')}"), style="bold")
    for note in result.notes:
        if note not in result.warnings:
            console.print(plain(note), style="dim")
    for number, route in zip(result.numbers, result.routes, strict=True):
        kind = f" ({route.vehicle_type})" if len(instance.vehicle_types) > 1 else ""
        kind += f", {route.driver}" if route.driver else ""
        console.print(plain(f"\nRoute {number}{kind}: {_amounts(instance, route.totals)}"), style="bold")
        console.print(_route_table(instance, route, result.snap_distances))
    if result.unserved:
        console.print(f"\nNot served: {counted(len(result.unserved), 'stop')}", style="bold yellow")
    for left in result.unserved:
        console.print(plain(f"- {left.stop}: {left.reason}"))
    if result.settings.now is not None and result.totals is not None:
        console.print(f"\nWhat changes from {instance.format_time(result.settings.now)} on", style="bold")
        for sentence in changes(instance, result).values() or ["Nothing."]:
            console.print(plain(f"- {sentence}"))
    colour = {"optimal": "green", "feasible": "yellow"}.get(result.status, "red")
    colour = "yellow" if result.status == "evaluated" and not result.violations else colour
    console.print(f"\n{_verdict(result)}", style=f"bold {colour}")
    for reason in (*result.reasons, *result.violations):
        console.print(plain(f"- {reason}"))
    if result.status == "infeasible":
        console.print("To plan the stops that do fit, add --allow-unserved.")
    for warning in result.warnings:
        console.print(plain(warning), style="yellow")
    if result.totals is not None:
        console.print(
            plain(f"Total: {_amounts(instance, result.totals)}, {counted(result.totals.vehicles, 'vehicle')}")
        )
        if result.totals.kg_per_tonne_km is not None:
            console.print(f"That is {result.totals.kg_per_tonne_km:.3f} kg CO2e per tonne-km.")
        for what, other in result.baselines.items():
            saved = saving(other, result.totals)
            kg = f"{saved['emissions_kg']:z.2f} kg CO2e and " if "emissions_kg" in saved else ""
            console.print(plain(f"It saves {kg}{saved['duration']:z.2f} in duration against: {what}"))
        about_totals = [balance_in_words(instance, result), other_drivers_in_words(result.totals)]
        about_totals.append(lateness_in_words(result.totals))
        for sentence in filter(None, (saving_in_words(result.saving), *about_totals, measured_in_words(result.totals))):
            console.print(sentence)
        for basis in dict.fromkeys((b.vehicle, b.model, b.scope, b.fuel_factor) for b in result.emission_bases):
            console.print(plain(f"Emissions are a modelled estimate: {', '.join(filter(None, basis))}"), style="dim")
    if result.attribution:
        console.print(plain(f"Roads: {result.attribution}"), style="dim")
    if result.status == "evaluated":
        return
    search = [] if result.lower_bound is None else [f"Lower bound {result.lower_bound:.4f}"]
    search += [counted(result.nodes, "node"), f"{result.seconds:.2f} s"]
    console.print(", ".join(search + ([STOPPED[result.stopped_by]] if result.stopped_by else [])), style="dim")


def print_saving(console: Console, instance: Instance, own: Result, best: Result) -> None:
    if own.totals is None or best.totals is None:
        console.print(f"\nThere is no optimised plan to compare with: {best.verdict}.", style="bold")
        for reason in best.reasons:
            console.print(plain(f"- {reason}"))
        return
    table = Table("", box=box.SIMPLE_HEAD, show_edge=False)
    for title in ("Your plan", "Optimised", "Saving", "%"):
        table.add_column(title, justify="right")
    metric = instance.units == "metric"
    titles = {"emissions_kg": "kg CO2e", "distance": "km", "duration": "Hours", "vehicles": "Vehicles", "cost": "Cost"}
    titles["cost"] += f" ({plain(instance.currency)})" if instance.currency else ""
    for field, saved in saving(own.totals, best.totals).items():
        mine, digits = getattr(own.totals, field), 0 if field == "vehicles" else 2
        figures = (f"{value:z.{digits}f}" for value in (mine, mine - saved, saved))
        table.add_row(titles[field] if metric else field.title(), *figures, f"{saved / mine:z.1%}" if mine else "")
    console.print("", table)
    console.print(f"The optimised plan is {best.verdict}.", style="bold")
    if len(own.unserved) != len(best.unserved):
        console.print(f"It leaves out {len(best.unserved)} and yours {len(own.unserved)} of the stops.", style="yellow")
    if own.violations:
        console.print("It keeps every rule and yours does not, so the two are not like for like.", style="yellow")


def saving(own: Totals, best: Totals) -> dict[str, float]:
    fields = ("emissions_kg", "distance", "duration", "vehicles", "cost")
    return {name: getattr(own, name) - getattr(best, name) for name in fields if getattr(own, name) is not None}


def _verdict(result: Result) -> str:
    if result.objective is None:
        return f"Infeasible: {result.verdict}." if result.status == "infeasible" else "Unknown: no plan was found."
    weights = {name: weight for name, weight in result.settings.objective or () if weight}
    terms = " + ".join(name if weight == 1 else f"{weight:g} x {name}" for name, weight in weights.items())
    terms += " + lateness" if result.totals and result.totals.late_price else ""
    terms += " + penalties" if result.totals and result.totals.penalties else ""
    terms += " + other drivers" if result.totals and result.totals.other_driver_price else ""
    if result.status == "evaluated":
        return f"Your plan: {terms} = {result.objective:.4f}. It {result.verdict}."
    if result.balance is not None:
        return f"{result.status.title()}: {terms} = {result.objective:.4f}, {result.verdict}."
    if result.status == "optimal":
        rival = "serves more, or as much and does better" if result.settings.allow_unserved else "does better"
        rival += scope_in_words(result.settings)
        return f"Optimal: {terms} = {result.objective:.4f}, and no plan {rival}."
    return f"Feasible: {terms} = {result.objective:.4f}, {plain_verdict(result)}."


def _amounts(instance: Instance, totals: Totals) -> str:
    cost = "" if totals.cost is None else f", cost {money(totals.cost, instance.currency)}"
    if instance.units == "none":
        return f"distance {totals.distance:.1f}, duration {totals.duration:.1f}{cost}"
    return f"{totals.emissions_kg:.2f} kg CO2e, {totals.distance:.1f} km, {totals.duration:.2f} h{cost}"


def _route_table(instance: Instance, route: PlannedRoute, snaps: dict[str, float]) -> Table:
    clock, table = instance.format_time, Table(box=box.SIMPLE_HEAD, show_edge=False)
    titles = ["Arrive", "Wait", "Start", "Leave", "Load"]
    titles += ["km", "kg CO2e"] if instance.units == "metric" else ["Distance"]
    titles += ["To road"] if snaps else []
    table.add_column("Stop", overflow="fold")
    for title in titles:
        table.add_column(title.removesuffix(" CO2e"), justify="right", no_wrap=True)
    for visit in visits(instance, route):
        place, cells = visit.place, cells_of(instance, visit)
        cells["To road"] = f"{1000 * snaps[place.id]:.0f} m" if snaps and visit.arrive is not None else ""
        role = f" ({late})" if (late := cells["Late"]) else ""
        if not isinstance(place, Stop):
            role = " (reload)" if visit.reloads else " (home)" if place.is_home else " (depot)"
        table.add_row(plain(f"{place.id} {place.name}".strip() + role), *(cells[title] for title in titles))
        for start, end in visit.breaks:
            table.add_row(f"  break {clock(start)}-{clock(end)}", style="italic")
    return table
