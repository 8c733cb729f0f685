"""Which sheet of a workbook is which table."""

from collections.abc import Sequence

from tdgvrp_core import InputError, Note
from tdgvrp_plugins.formats.tables.fields import POSITION, SPEED_FIELDS, STOP_FIELDS, VEHICLE_FIELDS
from tdgvrp_plugins.formats.tables.grid import Grid, listed, simplified
from tdgvrp_plugins.formats.tables.headers.columns import header_of
from tdgvrp_plugins.formats.tables.headers.fields import match
from tdgvrp_plugins.formats.tables.headers.words import ideas_of

# The ideas that the name of such a sheet may have. It has at least one of the first.
ROLES = {
    "fleet": ({"vehicle"}, {"type", "driver"}),
    "traffic": ({"traffic", "speed"}, {"fuel"}),
    "depots": ({"depot"}, {"place"}),
}
LEAST_FIELDS = 3  # that the header of a stop list names


class Book:
    """Hidden sheets are not read, but are spoken of."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        self._grids, self._used = grids, list[Grid]()
        self._shown = [grid for grid in grids if grid.rows and not grid.hidden] or [grids[0]]

    @property
    def is_a_fleet(self) -> bool:
        """Whether its only table lists vehicles, with no place or address."""
        grid, places = self._shown[0], {key: STOP_FIELDS[key] for key in (*POSITION, "address", "demand")}
        has_capacity = header_of(grid, {"capacity": VEHICLE_FIELDS["capacity"]})[0]
        return len(self._shown) == 1 and bool(has_capacity) and not header_of(grid, places)[0]

    def stops(self, name: str | None) -> Grid:
        names, path = ", ".join(grid.sheet or "" for grid in self._grids), self._grids[0].path
        wanted, among = ("stops", self._shown) if name is None else (simplified(name), self._grids)
        if named := [grid for grid in among if simplified(grid.sheet or "") == wanted]:
            return self._use(named[0])
        if name is not None:
            raise InputError(f"there is no sheet '{name}'" + (f"; there are {names}" if names else ""), path)
        others = [grid for grid in self._shown if _role(grid) is None]
        lists = [grid for grid in others if _lists_stops(grid)]
        if len(lists) > 1:  # a sheet that has the very names goes first
            lists = [grid for grid in lists if header_of(grid, STOP_FIELDS, by_name=True)[0] >= LEAST_FIELDS] or lists
        if len(lists) > 1:
            raise InputError(f"several sheets look like stop lists; choose with the option 'sheet' from {names}", path)
        return self._use((lists or others or self._shown)[0])

    def sheet(self, role: str) -> Grid | None:
        found = next((grid for grid in self._shown if _role(grid) == role and not self._is_used(grid)), None)
        return found and self._use(found)

    def only(self, role: str) -> Grid:
        """For a file that was given for this role alone."""
        return self.sheet(role) or self._use(self._shown[0])

    def warnings(self, stops_were_chosen: bool) -> list[Note]:
        """Call it once the tables are taken."""
        unread = [grid for grid in self._grids if grid.rows and not self._is_used(grid)]
        telling = [g for g in unread if _role(g) or _lists_others(g) or (_lists_stops(g) and not stops_were_chosen)]
        warnings = []
        if hidden := [grid.sheet for grid in telling if grid.hidden]:
            cause = f"hidden sheets are not read: {listed(hidden)}."
            warnings.append(Note.warning("hidden-sheets", cause, remedy="Unhide one to use it."))
        if shown := [grid.sheet for grid in telling if not grid.hidden and _role(grid) is None]:
            cause, remedy = (
                f"these sheets are not read: {listed(shown)}.",
                "Call one Vehicles, Depots or Traffic to use it.",
            )
            warnings.append(Note.warning("unread-sheets", cause, remedy=remedy))
        return warnings

    def _use(self, grid: Grid) -> Grid:
        self._used.append(grid)
        return grid

    def _is_used(self, grid: Grid) -> bool:
        return any(grid is used for used in self._used)


def _role(grid: Grid) -> str | None:
    ideas = ideas_of(grid.sheet or "")
    roles = (role for role, (main, more) in ROLES.items() if ideas.known & main and ideas.known <= main | more)
    return None if ideas.unknown else next(roles, None)


def _lists_stops(grid: Grid) -> bool:
    return header_of(grid, STOP_FIELDS)[0] >= LEAST_FIELDS and not _lists_others(grid)


def _lists_others(grid: Grid) -> bool:
    """Whether it has a header for capacities or speeds, and none for coordinates."""

    def names(*fields: str) -> bool:
        cells = [cell for row in grid.rows[:5] for cell in row.cells[:50] if isinstance(cell, str) and len(cell) < 40]
        known = STOP_FIELDS | VEHICLE_FIELDS | SPEED_FIELDS
        return any((found := match(cell, known[field])) and not found.unknown for cell in cells for field in fields)

    return names("capacity", "speed") and not names("lat", "x", "demand")
