"""Writing the app's own small files."""

from pathlib import Path

from PySide6.QtCore import QDir, QIODevice, QSaveFile


def write_whole(path: Path, content: bytes) -> bool:
    """Return whether it worked. If not, any old file is as it was."""
    file = QSaveFile(str(path))
    is_open = QDir().mkpath(str(path.parent)) and file.open(QIODevice.OpenModeFlag.WriteOnly)
    return is_open and file.write(content) == len(content) and file.commit()
