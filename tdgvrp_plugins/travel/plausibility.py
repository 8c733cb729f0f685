"""Questioning a matrix whose figures no vehicle could drive, which is how a wrong unit shows."""

from pathlib import Path

import numpy as np

from tdgvrp_core import InputError, Note
from tdgvrp_plugins.arrays import Floats
from tdgvrp_plugins.formats.tables.matrices.measures import Matrices
from tdgvrp_plugins.travel.straight import DETOUR_FACTOR

# The median of a matrix: outside the first two it is warned of, and above the third refused.
SPEEDS_KMH = 3.0, 130.0, 300.0
DETOURS = 0.9, 4.0, 50.0  # against straight lines
LENGTHS_KM = 0.0, 300.0, 900.0  # where there is nothing to hold them against
SHORT_KM = 2.0  # rounding can give a shorter way any speed
METRES = "are these metres? If so, head them distance (m), or set the travel model's option 'holds'"


def doubts(matrices: Matrices, straight: Floats | None, file: Path) -> list[Note]:
    """Warnings. Raises `InputError` for what cannot be meant."""
    km, warnings = matrices.km, []
    if km is not None and straight is not None and (detour := _median_ratio(km, straight)):
        if detour > DETOURS[2]:
            raise InputError(f"its distances are {detour:,.0f} times the straight lines; {METRES}", file)
        if not DETOURS[0] <= detour <= DETOURS[1]:
            warnings.append(_doubt(f"the matrix has {detour:.2g} times the length of straight lines. Is it in km?"))
    if km is None and straight is not None:
        km = DETOUR_FACTOR * straight
    if km is not None and len(matrices.starts):
        return warnings + _speed_doubts(km, matrices.hours.min(axis=0), file)
    if km is not None and straight is None and (length := _median_ratio(km, np.ones_like(km))):
        if length > LENGTHS_KM[2]:
            raise InputError(f"its usual distance is {length:,.0f} km; {METRES}", file)
        if length > LENGTHS_KM[1]:
            warnings.append(_doubt(f"the usual distance of the matrix is {length:,.0f} km. Are these metres?"))
    if km is None and (hours := _median_ratio(matrices.hours[0], np.ones_like(matrices.hours[0]))) > 3:
        warnings.append(_doubt(f"the usual drive of the matrix takes {hours:.0f} hours. Are its times in seconds?"))
    return warnings


def _speed_doubts(km: Floats, hours: Floats, file: Path) -> list[Note]:
    speed = _median_ratio(km, hours)
    if speed > SPEEDS_KMH[2]:
        raise InputError(f"its distances and times make a usual speed of {speed:,.0f} km/h; {METRES}", file)
    if speed and not SPEEDS_KMH[0] <= speed <= SPEEDS_KMH[1]:
        advice = (
            "Are its times in seconds? If so, add (s) to their headers."
            if speed < SPEEDS_KMH[0]
            else "Check its units."
        )
        return [_doubt(f"the usual speed of the matrix is {speed:.3g} km/h. {advice}")]
    if fast := int((np.isfinite(km) & (km > SHORT_KM) & (km > 1.5 * SPEEDS_KMH[1] * hours) & (km < 9000)).sum()):
        return [_doubt(f"{fast} of the matrix's ways are driven at over {1.5 * SPEEDS_KMH[1]:.0f} km/h.")]
    return []


def _median_ratio(above: Floats, below: Floats) -> float:
    """Over the pairs that have both, and without the huge numbers that stand for no way; zero if there are none."""
    known = np.isfinite(above) & np.isfinite(below) & (above > 0) & (below > 0)
    if known.any():
        known &= above < 1e3 * np.quantile(above[known], 0.1)
    return float(np.median(above[known] / below[known])) if known.any() else 0.0


def _doubt(cause: str) -> Note:
    return Note.warning("unlikely-matrix", cause, subject="roads")
