"""`tdgvrp report`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from rich import box
from rich.table import Table

from tdgvrp_core.atomic import check_writable, replace_file
from tdgvrp_core.cli.terminal import console, plain, say
from tdgvrp_core.cli.values import parse_date
from tdgvrp_core.history import reports
from tdgvrp_core.history.days import load_days
from tdgvrp_core.history.statement import statement_page
from tdgvrp_core.history.tallies import TITLES, Row, in_figures, tally
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.project import Project


class Grouping(StrEnum):
    CUSTOMER = "customer"
    VEHICLE = "vehicle"
    DAY = "day"


def report(
    projects: Annotated[list[Path], typer.Argument(metavar="PROJECT...", help="Projects, or folders of them.")],
    by: Annotated[Grouping, typer.Option(help="What each row adds up.")] = Grouping.CUSTOMER,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help=".csv, .xlsx, or .html with a chart.")] = None,
    customer: Annotated[str | None, typer.Option(metavar="NO", help="Write this one's statement, as .html.")] = None,
    first: Annotated[str | None, typer.Option("--from", metavar="YYYY-MM-DD", help="The first day to count.")] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="YYYY-MM-DD", help="The last day to count.")] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Refuse to go on if a project is skipped.")] = False,
) -> None:
    """Add up the emissions of planned days, by customer, vehicle or day."""
    _check_output(output, (".html",) if customer else reports.SUFFIXES, is_needed=customer is not None)
    dates = (parse_date(text, flag) if text else None for flag, text in (("--from", first), ("--to", last)))
    days = load_days(projects, *dates)
    for text in (*(f"skipped {text}" for text in days.skipped), *days.doubts):
        say(f"Warning: {text}")
    if not days.days or (strict and days.skipped):
        raise InputError("not every project can be counted" if days.days else "there is no plan to add up")
    if output is None:
        _print(tally(days.days, by.value))
    elif customer is None:
        replace_file(output, reports.report(days, by.value, output.suffix.lower()))
    else:
        replace_file(output, statement_page(days, customer))
    print(reports.summary(days))


def _check_output(output: Path | None, suffixes: tuple[str, ...], is_needed: bool) -> None:
    if output is None and not is_needed:
        return
    if output is None or output.suffix.lower() not in suffixes:
        raise InputError(f"--output needs a name that ends with {' or '.join(suffixes)}")
    if Project.recognises(output):
        raise InputError("--output would overwrite a project", output)
    check_writable(output)


def _print(rows: list[Row]) -> None:
    columns = [key for key in rows[0] if key != "address" and any(row[key] for row in rows)]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for key in columns:
        table.add_column(TITLES[key], justify="left" if isinstance(rows[0][key], str) else "right")
    for row in rows:
        table.add_row(*(plain(in_figures(key, row[key])) for key in columns))
    console().print(table)
