"""Putting sheets on paper, or into a PDF."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, Qt
from PySide6.QtGui import (
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
)

from tdgvrp_core import Run
from tdgvrp_desktop.export.pages import WIDTH, laid_out, page_font
from tdgvrp_desktop.export.pictures import application
from tdgvrp_desktop.export.sheets import Sheet, sheets
from tdgvrp_desktop.look.theme import LIGHT
from tdgvrp_desktop.map.ground import Ground
from tdgvrp_desktop.map.scene import Scene
from tdgvrp_desktop.work.jobs import Context

HEADER = 24


def made_sheets(context: Context, run: Run, ground: Ground | None, title: str) -> list[Sheet]:
    """A job for a worker, since drawing the maps takes seconds."""
    application()
    return sheets(Scene(run.instance, run, ground=ground), title)


def made_pdf(context: Context, run: Run, ground: Ground | None, title: str) -> bytes:
    """Likewise."""
    pages, buffer = made_sheets(context, run, ground, title), QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(title)
    writer.setCreator("tdgvrp")
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(15, 12, 15, 15), QPageLayout.Unit.Millimeter)
    list(printing(writer, pages))
    return bytes(buffer.data().data())


def printing(device: QPagedPaintDevice, all_sheets: Sequence[Sheet]) -> Iterator[str]:
    """Print a page at each step, and give its heading."""
    scale, is_first = device.width() / WIDTH, True
    height = device.height() / scale - HEADER
    with QPainter(device) as painter:
        painter.scale(scale, scale)
        for sheet in all_sheets:
            documents = [laid_out(html, sheet.picture, height) for html in sheet.pages]
            pages = [(document, part) for document in documents for part in range(document.pageCount())]
            for number, (document, part) in enumerate(pages, 1):
                if not is_first:
                    device.newPage()
                is_first, page = False, f"Page {number} of {len(pages)}"
                painter.save()
                painter.translate(0, HEADER - part * height)
                document.drawContents(painter, QRectF(0, part * height, WIDTH, height))
                painter.restore()
                painter.setFont(page_font())
                painter.setPen(LIGHT.muted)
                painter.drawText(QRectF(0, 0, WIDTH - 100, HEADER), Qt.TextFlag.TextSingleLine, sheet.name)
                painter.drawText(QRectF(0, 0, WIDTH, HEADER), Qt.AlignmentFlag.AlignRight, page)
                yield f"{sheet.name}. {page}"
