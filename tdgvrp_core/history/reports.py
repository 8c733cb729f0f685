"""A tally as a file: CSV, a workbook, or a page with a chart."""

from collections.abc import Sequence

from tdgvrp_core.history import basis, markup
from tdgvrp_core.history.days import Days
from tdgvrp_core.history.tallies import TITLES, By, Row, in_figures, tally
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.spreadsheets import Value, csv_table, workbook
from tdgvrp_core.model.wording import counted

SUFFIXES = (".csv", ".xlsx", ".html")
MOST_BARS, BAR_PIXELS, LABEL_PIXELS, WIDTH_PIXELS = 25, 22, 300, 840
LONGEST_LABEL = 42


def report(days: Days, by: By, suffix: str) -> bytes:
    """A CSV file has room for the table alone, so whoever asks for one must show `days.skipped`."""
    rows = tally(days.days, by)
    cells: list[Sequence[Value]] = [list(rows[0]), *(list(map(_rounded, row.values())) for row in rows)]
    if suffix == ".csv":
        return csv_table(cells)
    if suffix == ".html":
        return _page(days, by, rows)
    if suffix != ".xlsx":
        raise InputError(f"a report is written as {', '.join(SUFFIXES)}, not as '{suffix}'")
    about = [("Period", summary(days)), *(("Skipped", text) for text in days.skipped)]
    about += [(title, text) for title, texts in _basis(days, by).items() for text in texts]
    formats = dict.fromkeys(("direct_tonne_km", "distance_km", "hours", "emissions_kg", "cost"), "#,##0.00")
    return workbook({f"By {by}": cells, "About": [("What", "Value"), *about]}, formats)


def summary(days: Days) -> str:
    kg = sum(route.totals.emissions_kg or 0.0 for day in days.days for route in day.result.routes)
    skipped = f" {counted(len(days.skipped), 'file')} skipped." if days.skipped else ""
    return f"{kg:,.2f} kg CO2e on {counted(len(days.days), 'day')}{f', {days.span}' * bool(days.span)}.{skipped}"


def _rounded(value: str | float | None) -> Value:
    return round(value, 6) if isinstance(value, float) else value


def _basis(days: Days, by: By) -> dict[str, list[str]]:
    routes = [(day, route) for day in days.days for route in day.result.routes]
    method = {"Method": [basis.METHOD]} if by == "customer" else {}
    return method | {"Factors": basis.factors(routes), "Assumed": [*basis.assumptions(routes), *days.doubts]}


def _page(days: Days, by: By, rows: list[Row]) -> bytes:
    title, columns = f"Emissions by {by}", [key for key in rows[0] if any(row[key] not in ("", None) for row in rows)]
    cells = ([in_figures(key, row[key]) for key in columns] for row in rows)
    parts = [
        markup.tag("h1", title),
        markup.tag("p", summary(days)),
        markup.paragraphs((f"Skipped {text}" for text in days.skipped), "alert"),
        _columns_chart(rows) if by == "day" and len(rows) > MOST_BARS else _bar_chart(rows, by),
        markup.table([TITLES[key] for key in columns], cells, [isinstance(rows[0][key], str) for key in columns]),
        *(markup.tag("h2", name) + markup.paragraphs(texts) for name, texts in _basis(days, by).items()),
    ]
    return markup.page(title, "\n".join(parts))


def _bar_chart(rows: list[Row], by: By) -> str:
    """The smallest share one bar."""
    bars = [(str(row.get("name") or row[by]), float(row["emissions_kg"] or 0)) for row in rows]
    if len(bars) > MOST_BARS:
        rest = bars[MOST_BARS - 1 :]
        bars = [*bars[: MOST_BARS - 1], (f"{len(rest)} others", sum(kg for _, kg in rest))]
    scale, shapes = (WIDTH_PIXELS - LABEL_PIXELS - 90) / (max(kg for _, kg in bars) or 1), []
    for number, (name, kg) in enumerate(bars):
        top, short = number * BAR_PIXELS, name[: LONGEST_LABEL - 1] + "\N{HORIZONTAL ELLIPSIS}"
        label = markup.text(name if len(name) <= LONGEST_LABEL else short)
        shapes.append(
            f'<text x="{LABEL_PIXELS - 8}" y="{top + 15}" text-anchor="end">{label}</text>'
            f'<rect x="{LABEL_PIXELS}" y="{top + 3}" width="{kg * scale:.1f}" height="16" fill="#0b7a66"/>'
            f'<text x="{LABEL_PIXELS + kg * scale + 6:.1f}" y="{top + 15}">{kg:,.1f} kg</text>'
        )
    return _svg(shapes, len(bars) * BAR_PIXELS)


def _columns_chart(rows: list[Row]) -> str:
    values, step, height = [float(row["emissions_kg"] or 0) for row in rows], WIDTH_PIXELS / len(rows), 220
    most, (first, last) = max(values) or 1, (markup.text(str(row["day"])) for row in (rows[0], rows[-1]))
    shapes = [
        f'<rect x="{number * step:.1f}" y="{20 + height * (1 - kg / most):.1f}" width="{0.8 * step:.2f}" '
        f'height="{height * kg / most:.1f}" fill="#0b7a66"/>'
        for number, kg in enumerate(values)
    ]
    shapes += [
        f'<text y="14">Up to {most:,.1f} kg a day</text><text y="{height + 36}">{first}</text>',
        f'<text x="{WIDTH_PIXELS}" y="{height + 36}" text-anchor="end">{last}</text>',
    ]
    return _svg(shapes, height + 42)


def _svg(shapes: list[str], height: int) -> str:
    frame = f'viewBox="0 0 {WIDTH_PIXELS} {height}" role="img" aria-label="kg CO2e" font-size="12"'
    return f"<svg {frame}>{''.join(shapes)}</svg>"
