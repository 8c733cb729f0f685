"""The totals of the run on show, and what is proved about it."""

from PySide6.QtWidgets import QFrame

from tdgvrp_core import Run
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.widgets import ShortLabel, column, label, row, set_role, tooltip
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.work.solver import Solver


class Headline(QFrame):
    def __init__(self, document: Document, solver: Solver) -> None:
        super().__init__()
        self._document, self._solver = document, solver
        self.setProperty("role", "strip")
        self.values = [label(role="heading", scale=1.7) for _ in range(5)]
        self.units = [label(role="muted") for _ in range(5)]
        self.verdict, self.detail = label(wrap=True), ShortLabel(role="muted")
        tiles = [column(*pair, spacing=0) for pair in zip(self.values, self.units, strict=True)]
        layout = row(*tiles, column(None, self.verdict, self.detail, None, spacing=1), margins=(14, 5), spacing=20)
        layout.setStretch(5, 1)
        self.setLayout(layout)
        for signal in (document.shown_changed, solver.state_changed):
            signal.connect(self._show)
        self._show()

    def _show(self) -> None:
        run = self._document.shown
        instance = run.instance if run else self._document.instance
        for value, unit, figure in zip(
            self.values, self.units, wording.figures(instance, run.result.totals if run else None), strict=True
        ):
            value.setText(figure.number)
            unit.setText(figure.unit)
            set_role(value, "muted" if self._document.stale or figure.value is None else "heading")
        for widget in (self.values[0], self.units[0]):
            widget.setVisible(instance.units == "metric")
            widget.setToolTip(tooltip(wording.basis(run.result)) if run else "")
        for widget in (self.values[-1], self.units[-1]):
            widget.setVisible(any(kind.has_rates for kind in instance.vehicle_types))
        role, verdict, detail = self._words(run)
        set_role(self.verdict, role)
        self.verdict.setText(verdict)
        self.detail.setText(detail)
        self.detail.setToolTip(tooltip(detail))

    def _words(self, run: Run | None) -> tuple[str, str, str]:
        if run is None:
            stops = len(self._document.instance.stops)
            advice = (
                "Press Solve to plan the routes." if stops else "Add some on the map, or paste them into the table."
            )
            return "heading", wording.count(stops, "stop"), advice
        result, goal = run.result, wording.goal(run)
        if run is self._solver.live:
            if self._solver.compiling:
                return "heading", "Preparing the solver", "It compiles once, which takes about a minute."
            if self._solver.task:
                return "heading", self._solver.task, "The time limit has not started yet."
            if result.totals is None:
                return "heading", "Solving", "Looking for a first plan."
            return (
                "heading",
                wording.sentence(result.verdict),
                f"Solving for {result.seconds:.0f} s. Stop keeps this plan.",
            )
        if self._document.stale:
            return "warning", "Out of date", f"Something has changed since {run.name}. Solve again."
        if result.status == "evaluated":
            return (
                "warning" if result.violations else "heading",
                f"Your plan {result.verdict}",
                "Scored, not optimised.",
            )
        role = {"optimal": "good", "feasible": "heading", "infeasible": "bad", "unknown": "warning"}[result.status]
        proof = ": no plan does better" * (result.status == "optimal")
        if result.unserved:
            role, proof = "warning", f"; {wording.count(len(result.unserved), 'stop')} not served"
        return role, wording.sentence(result.verdict) + proof, f"{goal}. Took {wording.effort(result)}."
