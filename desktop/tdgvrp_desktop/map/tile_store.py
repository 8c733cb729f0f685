"""Map tiles on disk."""

import os
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

FRESH_SECONDS = 7 * 86400  # for which a tile is used without asking the server
KEPT_SECONDS = 4 * FRESH_SECONDS
Tile = tuple[int, int, int]  # zoom, x, y


class Stored(NamedTuple):
    content: bytes
    etag: bytes
    checked: float  # when the server last vouched for it

    @property
    def is_fresh(self) -> bool:
        return time.time() - self.checked < FRESH_SECONDS


class TileStore:
    """A file is a line with the tile's ETag, and then its picture."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def get(self, tile: Tile) -> Stored | None:
        with suppress(OSError):
            etag, _, content = self._file(tile).read_bytes().partition(b"\n")
            return Stored(content, etag, self._file(tile).stat().st_mtime)
        return None

    def put(self, tile: Tile, content: bytes, etag: bytes) -> None:
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            self._file(tile).write_bytes(etag + b"\n" + content)

    def renew(self, tile: Tile) -> None:
        with suppress(OSError):
            os.utime(self._file(tile))

    def _file(self, tile: Tile) -> Path:
        return self._folder / "{}-{}-{}".format(*tile)


def delete_old_tiles(cache: Path) -> None:
    """Of every server."""
    for file in cache.glob("*/*"):
        with suppress(OSError):
            if time.time() - file.stat().st_mtime > KEPT_SECONDS:
                file.unlink()
