"""Laying markup out on pages."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from PySide6.QtCore import QSizeF, QUrl
from PySide6.QtGui import QFont, QImage, QTextDocument

from tdgvrp_desktop.look.theme import LIGHT

WIDTH = 700  # a page is laid out this many pixels wide, and scaled to the paper
LEAST_FILLED = 0.3  # of a last page
STYLE = f"""
h1 {{ font-size: 24px; margin: 0; }}
h2 {{ font-size: 14px; margin: 10px 0 2px 0; }}
p {{ margin: 4px 0; }}
th {{ background: {LIGHT.raised}; font-weight: 600; }}
.muted {{ color: {LIGHT.muted}; }}
.figure {{ font-size: 24px; font-weight: 600; }}
.ruled {{ border-collapse: collapse; }}
.line {{ border-bottom: 1px solid {LIGHT.muted}; }}
"""


def page_font() -> QFont:
    font = QFont()
    font.setPixelSize(12)
    return font


def laid_out(html: str, picture: bytes, height: float) -> QTextDocument:
    document = QTextDocument(defaultFont=page_font(), defaultStyleSheet=STYLE, documentMargin=0, useDesignMetrics=True)
    document.addResource(QTextDocument.ResourceType.ImageResource, QUrl("map"), QImage.fromData(picture))
    document.setHtml(f"<body style='color:{LIGHT.text}'>{html}</body>")
    document.setPageSize(QSizeF(WIDTH, height))
    return document


class Block(NamedTuple):
    """Markup that is never split. With `titles` it is a row of the table that has that header."""

    html: str
    titles: str = ""


def paged(blocks: Sequence[Block], height: float) -> list[str]:
    """Qt would break a row across two pages, so each page gets tables of its own. The last is never nearly empty."""
    pages: list[list[Block]] = [[]]
    for block in blocks:
        if pages[-1] and _height([*pages[-1], block]) > height:
            pages.append([])
        pages[-1].append(block)
    while len(pages) > 1 and len(pages[-2]) > 1 and _height(pages[-1]) < LEAST_FILLED * height:
        if _height([pages[-2][-1], *pages[-1]]) > min(height, _height(pages[-2][:-1])):
            break
        pages[-1].insert(0, pages[-2].pop())
    return list(map(_markup, pages))


def _markup(blocks: Sequence[Block]) -> str:
    parts = []
    for titles, own in groupby(blocks, lambda block: block.titles):
        html = "".join(block.html for block in own)
        parts.append(
            f"<table width=100% cellpadding=3 cellspacing=0 class=ruled>{titles}{html}</table>" if titles else html
        )
    return "".join(parts)


def _height(blocks: Sequence[Block]) -> float:
    return laid_out(_markup(blocks), b"", -1).size().height() + 6
