"""Checking outcomes against the references, and adding them up."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from benchmarks.sets import Case


@dataclass(frozen=True)
class Outcome:
    status: str  # "crashed", or a status of a result
    value: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    peak_mb: float = 0.0
    gap: float | None = None
    early_gap: float | None = None  # after 10 s


def fault(case: Case, outcome: Outcome) -> str | None:
    """How the outcome contradicts the reference, if it does."""
    if outcome.status == "crashed":
        return "crashed"
    if case.reference is None:
        return None
    if outcome.status == "infeasible":
        return "called infeasible"
    proved = outcome.value if outcome.status == "optimal" else outcome.bound
    if proved is not None and proved > case.reference + case.precision:
        return f"proved a bound above the reference {case.reference:.3f}"
    if case.proven and outcome.value is not None and outcome.value < case.reference - case.precision:
        return f"below the proven optimum {case.reference:.3f}"
    return None


def excess(case: Case, outcome: Outcome) -> float | None:
    """How far the plan is above the reference, as a fraction."""
    return None if case.reference is None or outcome.value is None else outcome.value / case.reference - 1


def summary(cases: Sequence[Case], outcomes: Sequence[Outcome]) -> str:
    pairs = list(zip(cases, outcomes, strict=True))
    seconds = [outcome.seconds for outcome in outcomes]
    parts = [
        f"{sum(outcome.status == 'optimal' for outcome in outcomes)} of {len(cases)} proved",
        f"{sum(outcome.value is not None for outcome in outcomes)} with a plan",
        f"{sum(outcome.status == 'infeasible' for outcome in outcomes)} infeasible",
        f"{sum(fault(*pair) is not None for pair in pairs)} wrong or crashed",
        f"{sum(seconds):.1f} s in all, median {statistics.median(seconds):.2f} s, longest {max(seconds):.2f} s",
        f"peak {max(outcome.peak_mb for outcome in outcomes):.0f} MB",
    ]
    if gaps := [outcome.gap for outcome in outcomes if outcome.gap is not None]:
        parts.append(f"gaps of {statistics.mean(gaps):.2%} on average, {max(gaps):.2%} at most")
    if excesses := [value for pair in pairs if (value := excess(*pair)) is not None]:
        mean, most = statistics.mean(excesses), max(excesses)
        parts.append(f"above {len(excesses)} references by {mean:.2%} on average, {most:.2%} at most")
    return "; ".join(parts)


def speed_ratio(ours: Sequence[Outcome], theirs: Sequence[Outcome]) -> tuple[float, int] | None:
    """The geometric mean of their time over ours on the cases that both prove, and how many those are."""
    ratios = [b.seconds / a.seconds for a, b in zip(ours, theirs, strict=True) if a.status == b.status == "optimal"]
    return (statistics.geometric_mean(ratios), len(ratios)) if ratios else None
