"""Internal: writing a file so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from pathlib import Path

from tdgvrp_core.model.errors import InputError


def replace_file(path: Path, content: bytes) -> None:
    """Write beside the file, then swap."""
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}.tmp")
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
