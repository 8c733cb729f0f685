"""`tdgvrp plugins`."""

import json
from typing import Annotated, Any

import typer
from rich import box
from rich.table import Table

from tdgvrp_core.cli.terminal import console, plain, say
from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.registry import Registry


def plugins(
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with a schema of each one's options.")] = False,
    options: Annotated[bool, typer.Option("--options", help="Show each one's options and their defaults.")] = False,
) -> None:
    """List the installed plugins."""
    registry = Registry()
    if as_json:
        listed = [
            {
                "kind": entry.plugin.kind,
                "name": entry.plugin.name,
                "summary": entry.plugin.summary,
                "origin": entry.origin,
                "options": _schema(entry.plugin),
            }
            for entry in registry.entries()
        ]
        skipped = [{"origin": origin, "error": cause} for origin, cause in registry.failures]
        print(json.dumps({"plugins": listed, "skipped": skipped}, indent=2))
        return
    table = Table("Kind", "Name", "Summary", "From", box=box.SIMPLE_HEAD, show_edge=False)
    for entry in registry.entries():
        table.add_row(*map(plain, (entry.plugin.kind, entry.plugin.name, entry.plugin.summary, entry.origin)))
        for name, field in entry.plugin.Options.model_fields.items() if options else ():
            default = (
                "(required)"
                if field.is_required()
                else json.dumps(field.get_default(call_default_factory=True), default=str)
            )
            table.add_row("", "", plain(f"  {name}={default}  {field.description or ''}"), style="dim")
    console().print(table)
    warn_of_failures(registry)


def _schema(plugin: type[Plugin]) -> dict[str, Any]:
    with blaming(plugin):
        return plugin.Options.model_json_schema()


def registry_with_warnings() -> Registry:
    warn_of_failures(registry := Registry())
    return registry


def warn_of_failures(registry: Registry) -> None:
    for origin, cause in registry.failures:
        say(f"Skipped a plugin of {origin}: {cause}")
