"""Pages of plain HTML, which a browser and Qt's rich text both show. All text is escaped here."""

from collections.abc import Iterable, Sequence
from html import escape

from tdgvrp_core.model.spreadsheets import printable

HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 14px/1.4 system-ui, sans-serif; color: #1c252c; background: #fff; max-width: 60em; margin: 2em auto;
  padding: 0 1em; }
h1 { font-size: 1.6em; margin: 0; }
h2 { font-size: 1.1em; margin: 1.2em 0 0.2em; }
p { margin: 0.3em 0; }
table { border-collapse: collapse; margin: 0.6em 0; }
th { background: #e8ecef; }
.line { border-bottom: 1px solid #d5dbe0; }
.muted { color: #5d6a75; }
.alert { color: #c22f2f; }
.figure { font-size: 1.8em; font-weight: 600; }
@media print { body { margin: 0; font-size: 10pt; } }
</style>
"""


def text(given: str) -> str:
    return escape(printable(given))


def tag(name: str, given: str, style: str = "") -> str:
    return f"<{name}{f' class={style}' * bool(style)}>{text(given)}</{name}>" if given else ""


def paragraphs(texts: Iterable[str], style: str = "") -> str:
    return "".join(tag("p", each, style) for each in texts)


def table(titles: Sequence[str], rows: Iterable[Sequence[str]], is_text: Sequence[bool]) -> str:
    sides = ["left" if own else "right" for own in is_text]

    def line(name: str, cells: Sequence[str]) -> str:
        pairs = zip(sides, cells, strict=True)
        return (
            "<tr>" + "".join(f"<{name} class=line align={side}>{text(cell)}</{name}>" for side, cell in pairs) + "</tr>"
        )

    lines = "\n".join([line("th", titles), *(line("td", cells) for cells in rows)])
    return f"<table width=100% cellpadding=3 cellspacing=0 class=ruled>{lines}</table>"


def page(title: str, body: str) -> bytes:
    return f"{HEAD}{tag('title', title)}\n{body}\n</html>\n".encode()
