"""From a text file or a workbook to its grids."""

import zipfile
from pathlib import Path

from tdgvrp_core import InputError
from tdgvrp_plugins.formats.tables.grid import LISTS, Grid, Limit
from tdgvrp_plugins.formats.tables.sources.delimited import read_delimited
from tdgvrp_plugins.formats.tables.sources.ods import ods_sheets
from tdgvrp_plugins.formats.tables.sources.xls import xls_sheets
from tdgvrp_plugins.formats.tables.sources.xlsx import xlsx_sheets
from tdgvrp_plugins.formats.text import check_size

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
UNPACKED_SHARE = 15  # a workbook may unpack to this many times the size limit


def read_grids(path: Path, limit: Limit = LISTS, encoding: str | None = None) -> list[Grid]:
    """Hidden sheets too. The content tells the format, since exports often have the wrong suffix."""
    check_size(path, limit.megabytes)
    with path.open("rb") as file:
        start = file.read(4)
    if start not in (ZIP, COMPOUND_FILE):
        return [read_delimited(path, limit, encoding)]
    try:
        reader = xls_sheets if start == COMPOUND_FILE else ods_sheets if _is_ods(path, limit) else xlsx_sheets
        return [sheet.grid() for sheet in reader(path, limit)]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries let through whatever their parsers raise
        form = "an .xlsx workbook" if start == ZIP else "an .xls workbook without a password"
        raise InputError(f"this is not {form} that can be read ({error}); save it as .xlsx or .csv", path) from None


def _is_ods(path: Path, limit: Limit) -> bool:
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > UNPACKED_SHARE * limit.megabytes * 2**20:
            raise InputError(f"it unpacks to more than the limit of {UNPACKED_SHARE * limit.megabytes} MB", path)
        return "content.xml" in archive.namelist()
