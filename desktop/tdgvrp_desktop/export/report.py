"""Putting sheets on paper, or into a PDF."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, Qt
from PySide6.QtGui import (
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
)

from tdgvrp_core import Run
from tdgvrp_core.shared import statement
from tdgvrp_desktop.export.pages import WIDTH, laid_out, page_font
from tdgvrp_desktop.export.pictures import application
from tdgvrp_desktop.export.sheets import Sheet, sheets
from tdgvrp_desktop.look.theme import LIGHT
from tdgvrp_desktop.map.ground import Ground
from tdgvrp_desktop.map.scene import Scene
from tdgvrp_desktop.work.history_jobs import Period
from tdgvrp_desktop.work.jobs import Context

HEADER = 24


def page_height(device: QPagedPaintDevice) -> float:
    """What a page has room for, in the pixels that it is laid out in."""
    return device.height() * WIDTH / device.width() - HEADER


def made_sheets(context: Context, run: Run, ground: Ground | None, title: str, height: float) -> list[Sheet]:
    """A job for a worker, since drawing the maps takes seconds."""
    application()
    return sheets(Scene(run.instance, run, ground=ground), title, height)


def made_pdf(context: Context, run: Run, ground: Ground | None, title: str) -> bytes:
    """Likewise."""
    return _pdf(title, partial(made_sheets, context, run, ground, title))


def made_statement(context: Context, period: Period, customer: str, suffix: str) -> bytes:
    """A job too, since the days must be read."""
    if suffix == ".html":
        return statement.statement_page(period.load(), customer)
    return _pdf(statement.TITLE, lambda _: [Sheet("", [statement.statement(period.load(), customer)], b"", "")])


def _pdf(title: str, sheets_for: Callable[[float], Sequence[Sheet]]) -> bytes:
    application()
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(title)
    writer.setCreator("tdgvrp")
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(15, 12, 15, 15), QPageLayout.Unit.Millimeter)
    list(printing(writer, sheets_for(page_height(writer))))
    return bytes(buffer.data().data())


def printing(device: QPagedPaintDevice, all_sheets: Sequence[Sheet]) -> Iterator[str]:
    """Print a page at each step, and give its heading."""
    scale, height, is_first = device.width() / WIDTH, page_height(device), True
    with QPainter(device) as painter:
        painter.scale(scale, scale)
        for sheet in all_sheets:
            documents = [laid_out(html, sheet.picture, height) for html in sheet.pages]
            pages = [(document, part) for document in documents for part in range(document.pageCount())]
            for number, (document, part) in enumerate(pages, 1):
                if not is_first:
                    device.newPage()
                is_first, page = False, sheet.numbering.format(number, len(pages))
                painter.save()
                painter.translate(0, HEADER - part * height)
                document.drawContents(painter, QRectF(0, part * height, WIDTH, height))
                painter.restore()
                painter.setFont(page_font())
                painter.setPen(LIGHT.muted)
                painter.drawText(QRectF(0, 0, WIDTH - 100, HEADER), Qt.TextFlag.TextSingleLine, sheet.name)
                painter.drawText(QRectF(0, 0, WIDTH, HEADER), Qt.AlignmentFlag.AlignRight, page)
                yield f"{sheet.name}. {page}"
