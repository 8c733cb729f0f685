"""Which vehicles a turn restriction is for."""

import re
from enum import IntEnum

from tdgvrp_plugins.travel.roads.tags.access import modes
from tdgvrp_plugins.travel.roads.tags.highways import Tags


class Ban(IntEnum):
    NONE = 0
    THIS_TURN = 1
    ALL_OTHERS = 2


def ban_of(tags: Tags, heavy: bool) -> Ban:
    """A path is the same all day, so it keeps a restriction that holds at any hour."""
    exempt = {part.strip() for part in re.split("[;,]", tags.get("except", ""))}
    if exempt & (set(modes(heavy)) - ({"motorcar"} if heavy else set())):
        return Ban.NONE
    if tags.get("type") == "restriction:hgv" and not heavy:
        return Ban.NONE
    for key in (*(f"restriction:{mode}" for mode in modes(heavy)), "restriction"):
        value, _, condition = (tags.get(key) or tags.get(f"{key}:conditional", "")).partition("@")
        if not value or (re.search("weight|length", condition) and not heavy):
            continue
        if value.strip().endswith("_on_red"):
            return Ban.NONE
        return Ban.THIS_TURN if value.startswith("no_") else Ban.ALL_OTHERS if value.startswith("only_") else Ban.NONE
    return Ban.NONE
