"""The table and the performance profile of an experiment."""

import csv
import io
import json
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tdgvrp_core.atomic import replace_file
from tdgvrp_core.experiments.cases import Case, Outcome, versions
from tdgvrp_core.model.record import FORMAT_VERSION

Row = dict[str, Any]
FIGURES = ("objective", "lower_bound", "gap", "root_bound", "nodes", "seconds", "root_seconds", "stopped_by")
TOTALS = ("emissions_kg", "distance", "duration", "vehicles", "cost")
NESTED = ("varied", "settings", "statistics")
PROVED = ("optimal", "infeasible")
SHORTEST_SECONDS = 0.01  # below this, a ratio of times is noise
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#999933")


def write_report(folder: Path, outcomes: Mapping[Case, Outcome]) -> list[Row]:
    rows = [_row(case, outcome) for case, outcome in outcomes.items()]
    whole = {"format_version": FORMAT_VERSION, "versions": versions(), "cases": rows}
    replace_file(folder / "results.json", json.dumps(whole, indent=2).encode())
    text = io.StringIO()
    flat = [
        row["varied"] | {key: value for key, value in row.items() if key not in NESTED} | row["statistics"]
        for row in rows
    ]
    titles = dict.fromkeys(["instance", "setting", *(title for row in flat for title in row)])
    table = csv.DictWriter(text, list(titles))
    table.writeheader()
    table.writerows({title: _cell(value) for title, value in row.items()} for row in flat)
    replace_file(folder / "results.csv", text.getvalue().encode("utf-8-sig", errors="replace"))
    replace_file(folder / "profile.svg", _plot(profile(rows)))
    return rows


def profile(rows: list[Row]) -> dict[str, list[float]]:
    """For each setting, in order: its time on each problem over the best time of any. Infinite without a proof."""
    times: dict[str, dict[object, float]] = {}
    for row in rows:
        seconds = max(row["seconds"], SHORTEST_SECONDS) if row["status"] in PROVED else math.inf
        times.setdefault(row["setting"], {})[row["instance"], row["varied"].get("seed")] = seconds
    problems = {problem for each in times.values() for problem in each}
    best = {problem: min(each.get(problem, math.inf) for each in times.values()) for problem in problems}
    return {
        setting: sorted(
            seconds / best[p] if (seconds := each.get(p, math.inf)) < math.inf else math.inf for p in problems
        )
        for setting, each in times.items()
    }


def _row(case: Case, outcome: Outcome) -> Row:
    result = outcome.result
    settings = result.settings if result else case.settings
    notes, asked = result.notes if result else (), re.findall(r"[\w.-]+", " ".join(case.varied.values()))
    left_out = [name for note in notes if note.code == "plugin-left-out" for name in note.names if name in asked]
    return {
        "instance": case.name,
        "setting": case.setting + (f" (without {', '.join(left_out)})" if left_out else ""),
        "stops": case.instance and len(case.instance.stops),
        "varied": case.varied,
        "seed": settings and settings.seed,
        "status": result.status if result else "failed",
        **{name: getattr(result, name, None) for name in FIGURES},
        **{name: getattr(result and result.totals, name, None) for name in TOTALS},
        "unserved": len(result.unserved) if result and result.totals else None,
        "error": outcome.error,
        "statistics": result.statistics if result else {},
        "versions": outcome.versions,
        "machine": outcome.machine,
        "file": f"cases/{case.key}.json",
        "settings": settings and settings.model_dump(mode="json"),
    }


def _cell(value: Any) -> Any:
    if isinstance(value, dict):
        value = " ".join(f"{name}={each}" for name, each in value.items())
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value


def _plot(ratios: dict[str, list[float]]) -> bytes:
    from matplotlib import rc_context  # slow to import
    from matplotlib.figure import Figure

    end, content = 1.25 * max([1.6, *(r for each in ratios.values() for r in each if r < math.inf)]), io.BytesIO()
    with rc_context({"svg.fonttype": "none", "text.parse_math": False}):
        figure = Figure(figsize=(8, 4.5 + 0.22 * len(ratios)), layout="constrained")
        axes = figure.subplots()
        for index, (setting, each) in enumerate(ratios.items()):
            reached = [ratio for ratio in each if ratio < math.inf]
            shares = [100 * count / len(each) for count in (*range(len(reached) + 1), len(reached))]
            style = ("-", "--", ":", "-.")[index % 4]
            axes.step(
                [1, *reached, end], shares, style, where="post", color=COLOURS[index % len(COLOURS)], label=setting
            )
        axes.set(xlim=(1, end), ylim=(0, 102), ylabel="Instances proved (%)", title="Performance profile")
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set_xlabel("Within this many times the fastest setting's time")
        axes.grid(alpha=0.3)
        if ratios:
            figure.legend(loc="outside lower center", frameon=False)
        figure.savefig(content, format="svg")
    return content.getvalue()
