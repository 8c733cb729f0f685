"""The totals of the run on show, and what is proved about it."""

from PySide6.QtWidgets import QFrame

from tdgvrp_core import Run
from tdgvrp_core.shared import (
    balance_in_words,
    is_far_from_proved,
    lateness_in_words,
    measured_in_words,
    other_drivers_in_words,
)
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.widgets import column, label, panel, row, scrolling, set_role, tooltip
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.work.solver import Solver

LINES = 6


class Headline(QFrame):
    def __init__(self, document: Document, solver: Solver) -> None:
        super().__init__()
        self._document, self._solver = document, solver
        self.setProperty("role", "strip")
        self.values = [label(role="heading", scale=1.55) for _ in range(5)]
        self.units = [label(role="muted") for _ in range(5)]
        self.verdict, self.detail = label(wrap=True), label(role="muted", wrap=True, scale=0.92)
        tiles = [column(*pair, spacing=0) for pair in zip(self.values, self.units, strict=True)]
        words = scrolling(content := panel(column(self.verdict, self.detail, None, spacing=0)))
        words.setFixedHeight(LINES * self.fontMetrics().height() + 2)  # so that nothing under it moves
        for widget in (words, words.viewport(), content):
            widget.setAutoFillBackground(False)
        self.setLayout(column(row(*tiles, None, spacing=18), words, margins=(12, 4), spacing=2))
        for signal in (document.shown_changed, document.instance_changed, solver.state_changed):
            signal.connect(self._show)
        self._show()

    def _show(self) -> None:
        run = self._document.shown
        instance = self._document.instance_of(run) if run else self._document.instance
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
        totals = None if run is None or self._document.stale else run.result.totals
        remarks = lateness_in_words(totals), other_drivers_in_words(totals), measured_in_words(totals)
        self.detail.setText(" ".join(filter(None, (detail, *remarks))))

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
            if result.balance is not None:
                return (
                    "heading",
                    "Evening out the hours",
                    f"{balance_in_words(run.instance, result)} Stop keeps this plan.",
                )
            proof = "Not yet proved" if is_far_from_proved(result) else wording.sentence(result.verdict)
            return "heading", proof, f"Solving for {result.seconds:.0f} s. Stop keeps this plan."
        if self._document.stale:
            return "warning", "Out of date", "The day or the settings have changed since this plan was made."
        left_out = f"; {wording.count(len(result.unserved), 'stop')} not served" if result.unserved else ""
        if run.edited_from and result.totals:
            change = wording.difference(run.instance, result.totals, run.edited_from)
            role = "warning" if result.violations or left_out else "heading"
            if run.is_retimed:
                return role, f"Re-timed: it {result.verdict}{left_out}", f"Against the plan as it was made: {change}."
            return role, f"Changed by hand: it {result.verdict}{left_out}", f"Against the solver's plan: {change}."
        if result.status == "evaluated":
            return (
                "warning" if result.violations else "heading",
                f"Your plan {result.verdict}",
                "Scored, not optimised.",
            )
        role = {"optimal": "good", "feasible": "heading", "infeasible": "bad", "unknown": "warning"}[result.status]
        role = "warning" if left_out else role
        if result.balance is not None:
            gained = balance_in_words(run.instance, result)
            return role, f"Even hours{left_out}", f"{gained} The plan is {result.verdict}."
        if is_far_from_proved(result):
            so_far = (
                f" So far: {result.verdict}. It is usually much closer than that."
                if result.gap and result.lower_bound
                else ""
            )
            return (
                role,
                f"The best plan found, not yet proved{left_out}",
                f"{goal}, in {wording.effort(result)}.{so_far}",
            )
        proof = left_out or ": no plan does better" * (result.verdict == "optimal")
        if not left_out and result.verdict == "optimal" and wording.hour_price(result.settings.objective):
            proof = " for emissions and hours together"
        return role, wording.sentence(result.verdict) + proof, f"{goal}. Took {wording.effort(result)}."
