"""Laying markup out on pages."""

from collections.abc import Sequence

from PySide6.QtCore import QSizeF, QUrl
from PySide6.QtGui import QFont, QImage, QTextDocument

from tdgvrp_desktop.look.theme import LIGHT

WIDTH = 700  # a page is laid out this many pixels wide, and scaled to the paper
LEAST_HEIGHT = 890  # that of US Letter, which is shorter than A4
STYLE = f"""
h1 {{ font-size: 24px; margin: 0; }}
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


def paged(top: str, titles: str, rows: Sequence[str], bottom: str) -> list[str]:
    """A table between two pieces of markup. Qt would break a row across two pages, so each gets a table of its own."""

    def page(is_first: bool, own: Sequence[str], is_last: bool) -> str:
        table = f"<table width=100% cellpadding=5 cellspacing=0 class=ruled>{titles}{''.join(own)}</table>"
        return (top if is_first else "") + table + (bottom if is_last else "")

    pages, start = list[str](), 0
    for end in range(1, len(rows)):
        if laid_out(page(not pages, rows[start : end + 1], end + 1 == len(rows)), b"", LEAST_HEIGHT).pageCount() > 1:
            pages.append(page(not pages, rows[start:end], False))
            start = end
    return [*pages, page(not pages, rows[start:], True)]
