"""Clock times as people type them."""

import re

from tdgvrp_core.model.errors import InputError

CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:[:h](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?\s*(?:(?P<days>[+-]\d{1,3})d)?",
    re.IGNORECASE,
)


def parse_clock(text: str) -> float:
    """Hours after midnight, from `8:30`, `08:30:00` or `8:30 AM`. The next day is `25:30` or `01:30+1d`."""
    clock = CLOCK.fullmatch(text.strip())
    if not clock or not (clock["minute"] or clock["half"]) or int(clock["hour"]) > (12 if clock["half"] else 47):
        raise InputError(f"'{text[:40]}' is not a clock time such as 08:30")
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"].lower() == "p")
    seconds = 60 * int(clock["minute"] or 0) + float((clock["second"] or "0").replace(",", "."))
    return 24 * int(clock["days"] or 0) + hour + seconds / 3600
