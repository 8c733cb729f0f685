"""Options that are lists of points, such as `20=12.5, 40=9`."""

import math
import re
from collections.abc import Callable
from itertools import pairwise


def parse_points(text: str, example: str, key: Callable[[str], float] = float) -> tuple[list[float], list[float]]:
    """The keys, which must increase, and the values. Raises `ValueError`, which pydantic reports."""
    keys, values = [], []
    for part in re.split(r"[,;]\s*|\s+", re.sub(r"\s*=\s*", "=", text.strip().rstrip(",;"))):
        left, _, right = part.partition("=")
        try:
            keys.append(key(left))
            values.append(float(right))
        except ValueError:
            raise ValueError(f"'{part[:40]}' is not a point such as {example}") from None
        if not (math.isfinite(keys[-1]) and 0 <= values[-1] < math.inf):
            raise ValueError(f"'{part[:40]}' must be finite and not negative")
    if any(later <= earlier for earlier, later in pairwise(keys)):
        raise ValueError(f"the points of '{text[:60]}' must be in increasing order")
    return keys, values
