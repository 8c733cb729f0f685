"""What can be done next with the plan on show. It is there only while something is."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QPushButton

from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.widgets import column, label, row
from tdgvrp_desktop.state.document import Document, same_day
from tdgvrp_desktop.work.hand import Hand
from tdgvrp_desktop.work.solver import Solver


class PlanBar(QFrame):
    replan = Signal(bool)  # whether the stops stay on their vehicles

    def __init__(self, document: Document, solver: Solver, hand: Hand) -> None:
        super().__init__()
        self._document, self._solver, self._hand = document, solver, hand
        self.setProperty("role", "notice")
        self.text = label(wrap=True)
        self.keep, self.afresh = QPushButton("Keep stops on their vehicles"), QPushButton("Plan afresh")
        self.keep.setToolTip("Only the stops that are on no route are placed; the order may change")
        self.afresh.setToolTip("Any stop that is not locked may move, but routes keep their names")
        self.retime = QPushButton("Re-time this plan")
        self.retime.setToolTip("Keep the routes and their starts, and see who would be late now")
        self.retime.clicked.connect(hand.retime)
        self.unlock = QPushButton("Unlock all")
        self.keep.clicked.connect(lambda: self.replan.emit(True))
        self.afresh.clicked.connect(lambda: self.replan.emit(False))
        self.unlock.clicked.connect(hand.unlock_all)
        locks = row(self.text, self.unlock)
        locks.setStretch(0, 1)
        self.setLayout(column(locks, row(self.retime, self.keep, self.afresh, None), margins=(10, 4), spacing=3))
        for signal in (document.changed, document.plan_changed, solver.state_changed):
            signal.connect(self._show)
        self._show()

    def _show(self) -> None:
        run, locks = self._document.shown, self._hand.locks
        is_open = is_mistimed = False
        if run is not None and self._hand.can_edit:
            is_open = not same_day(run.instance, self._document.instance) or bool(
                run.edited_from and (run.result.unserved or (run.is_retimed and run.result.violations))
            )
            is_mistimed = self._document.stale and not is_open and not self._document.inputs.rejected
        held = [f"Route {number}" for number in sorted(locks.routes)]
        held = held if len(held) <= 3 else [wording.count(len(held), "route")]
        held += [f"{wording.count(len(locks.pins), 'pinned stop')}"] if locks.pins else []
        self.text.setText(f"Locked: {', '.join(held)}" if held else "Plan again:" if is_open else "")
        self.text.setVisible(bool(self.text.text()))
        self.unlock.setVisible(bool(held))
        self.unlock.setEnabled(self._solver.live is None)
        for button in (self.keep, self.afresh):
            button.setVisible(is_open)
        self.retime.setVisible(is_mistimed)
        self.setVisible(is_open or is_mistimed or bool(held))
