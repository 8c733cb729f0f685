"""A copy of unsaved work that outlives a crash."""

import uuid
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from tdgvrp_core import InputError, Project
from tdgvrp_desktop.state.document import Document

DELAY_MS = 1500  # for a new run; an edit is copied at once


@dataclass(frozen=True)
class Slot:
    """The files of one window: the copy, the path of its original, and a lock that says the window still runs."""

    copy: Path
    lock: QLockFile

    @classmethod
    def claim(cls, copy: Path) -> "Slot | None":
        lock = QLockFile(str(copy.with_suffix(".lock")))
        lock.setStaleLockTime(0)  # only the end of its process makes a lock stale
        return cls(copy, lock) if lock.tryLock(0) else None

    def write(self, project: Project, original: Path | None) -> None:
        self.copy.with_suffix(".path").write_bytes(bytes(original) if original else b"")
        project.save(self.copy)

    def original(self) -> Path | None:
        note = self.copy.with_suffix(".path")
        name = note.read_bytes().decode(errors="surrogateescape") if note.exists() else ""
        return Path(name) if name else None

    def clear(self) -> None:
        self.copy.unlink(missing_ok=True)
        self.copy.with_suffix(".path").unlink(missing_ok=True)


class Autosave(QObject):
    failed = Signal(str)

    def __init__(self, document: Document, folder: Path) -> None:
        super().__init__(document)
        self._document, self._folder = document, folder
        self._slot: Slot | None = None
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self.write)
        document.changed.connect(self._schedule)
        document.stepped.connect(self._write_if_due)

    def orphans(self) -> list[Slot]:
        """The copies that crashed windows left, each now held by this one."""
        return [slot for copy in sorted(self._folder.glob("*.tdgvrp")) if (slot := Slot.claim(copy))]

    def adopt(self, slot: Slot) -> None:
        """Open a copy, and carry on in its slot, so that there is no moment without one."""
        project = Project.load(slot.copy)
        self.close()
        self._slot = slot
        self._document.open(project, slot.original(), saved=False)

    def write(self) -> None:
        try:
            if self._slot is None:
                self._folder.mkdir(parents=True, exist_ok=True)
                self._slot = Slot.claim(self._folder / f"{uuid.uuid4().hex}.tdgvrp")
            if self._slot is None:
                raise InputError("the folder cannot be written", self._folder)
            self._slot.write(self._document.project(), self._document.path)
        except (InputError, OSError) as error:
            self.failed.emit(f"Autosave does not work, so save often: {error}")

    def close(self) -> None:
        """The work was saved, or given up on purpose."""
        self._timer.stop()
        if self._slot is not None:
            self._slot.clear()
            self._slot.lock.unlock()
            self._slot = None

    def _write_if_due(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self.write()

    def _schedule(self) -> None:
        if not self._document.modified:
            self.close()
        elif not self._timer.isActive():
            self._timer.start()
