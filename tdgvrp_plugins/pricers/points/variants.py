"""The further links that rules bring: by way of a reload, with a break, and into each of a stop's windows."""

import numpy as np

from tdgvrp_core import Control, RouteRules
from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.breakpoints import COST_PER_LOAD, shortest_paths
from tdgvrp_plugins.pricers.points.layout import Records
from tdgvrp_plugins.pricers.points.links import LINK, LINK_BYTES

OPENS, CLOSES = 1, 2  # columns of RouteRules.windows


def ruled_links(links: Records, rules: RouteRules, with_break: bool, control: Control) -> Records:
    """From the links of the true arcs, those between the stops and the depot."""
    tables = rules.tables
    if tables.load_dependent and rules.pickup.any():
        links["cost"] += rules.pickup[links["tail"]] * (links["per_load"] + _carry_home(rules)[links["head"]])
    if rules.reload:
        links = _with_reloads(links, rules, control)
    if with_break:
        control.reserve(3 * LINK_BYTES * len(links))
        links = _with_breaks(links, rules)
    if np.diff(rules.first_window).max() > 1:
        links = _into_each_window(links, rules, control)
    slack = tables.time_tolerance
    in_time = links["last"] >= tables.earliest[links["tail"]] - slack
    in_time &= links["first"] + links["hours"] <= tables.latest[links["head"]] + slack
    kept: Records = links[in_time]
    kept["first"] = np.maximum(kept["first"], np.minimum(tables.earliest[kept["tail"]], kept["last"]))
    return kept


def _carry_home(rules: RouteRules) -> Floats:
    """By vertex: the least that it costs to take a unit of load from there to a depot."""
    tables = rules.tables
    paths = shortest_paths(tables.least(tables.points[:, COST_PER_LOAD]), np.zeros(tables.size))
    carry: Floats = np.nan_to_num(paths[:, [0, rules.reload]].min(axis=1), posinf=0.0)
    carry[[0, rules.reload]] = 0.0
    return carry


def _then(one: Records, other: Records, rules: RouteRules) -> Records:
    """Each link followed by its like among the others, where that is in time. It may wait in between."""
    both = one.copy()
    both["last"] = np.minimum(one["last"], other["last"] - one["hours"])
    in_time = both["last"] >= one["first"] - rules.tables.time_tolerance
    wanted = other["first"] - one["hours"]
    waited = (wanted - both["last"]).clip(0)  # even after the last start
    both["first"] = np.minimum(np.maximum(one["first"], wanted), both["last"])
    both["hours"] += waited + other["hours"]
    both["cost"] += rules.tables.wait_cost * waited + other["cost"]
    both["head"], both["work"] = other["head"], one["work"] + other["work"]
    both["per_load"] = np.where(other["reloads"], 0.0, one["per_load"]) + other["per_load"]
    for flag in ("reloads", "rests", "starts_early", "ends_late"):
        both[flag] |= other[flag]
    joined: Records = both[in_time]
    return joined


def _pauses(vertices: Ints, first: Floats | float, last: Floats | float) -> Records:
    pauses = np.zeros(len(vertices), LINK)
    pauses["tail"], pauses["head"], pauses["first"], pauses["last"] = vertices, vertices, first, last
    return pauses


def _with_reloads(links: Records, rules: RouteRules, control: Control) -> Records:
    tails, heads = links["tail"], links["head"]
    inward, outward = links[(heads == rules.reload) & (tails > 0)], links[(tails == rules.reload) & (heads > 0)]
    outward["reloads"] = True
    control.reserve(LINK_BYTES * len(inward) * len(outward))
    by_depot = _then(np.repeat(inward, len(outward)), np.tile(outward, len(inward)), rules)
    direct = links[(tails != rules.reload) & (heads != rules.reload)]
    return np.concatenate([direct, by_depot[by_depot["tail"] != by_depot["head"]]])


def _with_breaks(links: Records, rules: RouteRules) -> Records:
    """A route may not both start early and end late without a link in between that rests."""
    tables, opens = rules.tables, rules.break_from - rules.tables.time_tolerance
    starts, ends = links[links["tail"] == 0], links[links["head"] == 0]
    links["starts_early"], links["ends_late"] = links["tail"] == 0, links["head"] == 0
    late_starts = starts[(starts["last"] >= opens) & (opens <= tables.latest_start)]
    late_starts["first"] = np.maximum(late_starts["first"], opens)
    early_ends = _then(ends, _pauses(ends["head"], -np.inf, rules.break_until), rules)

    def breaks(vertices: Ints, service: Floats | float) -> Records:
        pauses = _pauses(vertices, rules.break_from - service, rules.break_until - service)
        pauses["hours"] = pauses["work"] = rules.break_hours
        pauses["cost"], pauses["rests"] = tables.wait_cost * rules.break_hours, True
        return pauses

    to_stops, from_stops = links[links["head"] > 0], links[links["tail"] > 0]
    before_service = _then(to_stops, breaks(to_stops["head"], 0.0), rules)
    after_service = _then(breaks(from_stops["tail"], tables.service[from_stops["tail"]]), from_stops, rules)
    return np.concatenate([links, late_starts, early_ends, before_service, after_service])


def _into_each_window(links: Records, rules: RouteRules, control: Control) -> Records:
    home, links = links[links["head"] == 0], links[links["head"] > 0]
    counts = np.diff(rules.first_window)[links["head"]]
    control.reserve(LINK_BYTES * int(counts.sum()))
    links, places = np.repeat(links, counts), np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    windows = rules.windows[rules.first_window[links["head"]] + places]
    return np.concatenate([home, _then(links, _pauses(links["head"], windows[:, OPENS], windows[:, CLOSES]), rules)])
