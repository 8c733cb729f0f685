"""Internal: writing a file so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from pathlib import Path

from tdgvrp_core.model.errors import InputError


def check_writable(path: Path) -> None:
    """Try what `replace_file` will need, and change nothing."""
    target = path.resolve()
    try:
        if target.is_file():
            target.open("ab").close()
        if target.is_file() or not target.exists():
            try_a_file_in(target.parent)
    except OSError as error:
        hint = "; is it open in another program?" if target.is_file() else ""
        raise InputError(f"the file cannot be written: {error.strerror}{hint}", path) from None


def try_a_file_in(folder: Path) -> None:
    """Raises `OSError` if none can be made. On Windows, `tempfile` would try two billion names first."""
    (draft := _draft_in(folder)).open("xb").close()
    draft.unlink()


def _draft_in(folder: Path) -> Path:
    return folder / f".{secrets.token_hex(6)}.tmp"


def replace_file(path: Path, content: bytes) -> None:
    """Write beside the file, then swap."""
    target = path.resolve()
    draft = _draft_in(target.parent)
    try:
        if target.exists() and not target.is_file():  # a device or a pipe must not be replaced
            target.write_bytes(content)
            return
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"the file cannot be written: {error.strerror}", path) from None
