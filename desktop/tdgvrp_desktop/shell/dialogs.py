"""File dialogs."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget


def file_filter(title: str, suffixes: Iterable[str]) -> str:
    patterns = " ".join(f"*{suffix}" for suffix in dict.fromkeys(suffixes)) or "*"
    return f"{title.replace(';;', ';')} ({patterns})"


def ask_for_save_path(parent: QWidget, title: str, suggestion: Path, kind: str, suffixes: Sequence[str]) -> Path | None:
    """Adds the suffix if the user left it out, and then asks about a file of that name, as the dialog could not."""
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(suggestion), kind)
    if not name:
        return None
    if not suffixes or name.lower().endswith(tuple(suffixes)):
        return Path(name)
    suffix = next((suffix for suffix in suffixes if f"*{suffix}" in chosen), suffixes[0])
    path, button = Path(name + suffix), QMessageBox.StandardButton
    if not path.exists():
        return path
    box = QMessageBox(QMessageBox.Icon.Warning, title, "", button.Yes | button.No, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{path.name} already exists. Replace it?")
    box.setDefaultButton(button.No)
    return path if box.exec() == button.Yes else None
