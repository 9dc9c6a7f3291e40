"""The open project and all that the pages share about it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from cofire_desktop.audit.result import Result
from cofire_desktop.data.inputs import Inputs
from cofire_desktop.data.problems import Cell, Problem
from cofire_desktop.data.units import Units
from cofire_desktop.gui.common.tasks import Latest, Task
from cofire_desktop.gui.session.checking import CheckReport, examine
from cofire_desktop.project.document.project import Project
from cofire_desktop.project.parsing.cells import as_text
from cofire_desktop.reports.display import Display
from cofire_desktop.schema import TABLES
from cofire_desktop.schema.units import with_currency

_UNDO_STEPS = 500


@dataclass(frozen=True, eq=False)
class ScenarioResult:
    result: Result | None  # None while a solve has found no plan yet
    inputs: Inputs | None  # those that were solved
    stale: bool = False
    solving: bool = False


@dataclass
class Activity:
    text: str
    started: float


class _Edit(QUndoCommand):
    def __init__(self, session: "Session", text: str, after: Project, at: Cell | None) -> None:
        super().__init__(text)
        self._session, self._before, self._after, self._at = session, session.project, after, at
        self._done_before = False

    def redo(self) -> None:
        self._restore(self._after)
        self._done_before = True

    def undo(self) -> None:
        self._restore(self._before)

    def _restore(self, project: Project) -> None:
        self._session._replace(project)
        if self._at and self._done_before:  # show what was undone or redone
            self._session.go_to(self._at)


class Session(QObject):
    leaving = Signal()  # another project is about to be opened
    opened = Signal()
    edited = Signal()
    checked = Signal()  # problems and staleness are up to date
    state_changed = Signal()  # the name, the path, or whether anything is unsaved
    scenario_changed = Signal()
    outcome_changed = Signal(str)  # the scenario
    busy_changed = Signal()
    described = Signal()
    logged = Signal()  # `live_logs` has grown
    settling = Signal()  # whatever is half typed should go into the project now
    saving = Signal()  # `blobs` should be brought up to date now
    plan_shown = Signal(object, str)  # an Outcome and its caption
    cell_requested = Signal(object)
    page_requested = Signal(str)
    said = Signal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = Project.from_tables({})
        self.path: Path | None = None
        self.name = ""  # empty until a project is opened
        self.scenario = ""
        self.problems: list[Problem] = []
        self.unfilled: list[str] = []  # the sheets of a blank workbook that still wait for their first row
        self._began_blank = False
        self._units = Units()
        self.outcomes: dict[str, ScenarioResult] = {}
        self.live_logs: dict[str, list[str]] = {}  # by scenario, until a result brings its own
        # Saved with the workbook, and no part of undo. One that is slow to encode is a function that gives it.
        self.blobs: dict[str, bytes | Callable[[], bytes]] = {}
        self.activities: dict[Task, Activity] = {}
        self.undo = QUndoStack(self, undoLimit=_UNDO_STEPS)
        self.undo.cleanChanged.connect(self.state_changed)
        self.touches = self._touches_saved = 0
        self._checker = Latest(self)
        self._checker.succeeded.connect(self._take_findings)

    def open(self, project: Project, path: Path | None = None, name: str = "") -> None:
        self._start(project, path, name or (path.stem if path else "Untitled"))

    def _start(self, project: Project, path: Path | None, name: str) -> None:
        self.stop_all(wait=True)
        self.leaving.emit()
        self.project, self.path, self.name = project, path, name
        self.scenario, self.problems, self.outcomes, self.live_logs = "", [], {}, {}
        needed = [sheet for sheet, table in TABLES.items() if table.required]
        self._began_blank = not project.notices and all(project[one].title and not len(project[one]) for one in needed)
        self.unfilled = needed if self._began_blank else []
        self._touches_saved = self.touches
        self.blobs = dict(project.blobs)
        self.undo.clear()
        self.opened.emit()
        self.state_changed.emit()
        self._check()

    def close_project(self) -> None:
        self._start(Project.from_tables({}), None, "")

    def edit(self, text: str, project: Project, at: Cell | None = None) -> None:
        """Makes `project` the open one, as one undo step. Undoing it goes to the cell `at`."""
        if project is not self.project:
            self.undo.push(_Edit(self, text, project, at))

    def _replace(self, project: Project) -> None:
        self.project = project
        if self.scenario not in project.scenario_names():
            self.choose_scenario("")
        self.edited.emit()
        self._check()

    @property
    def modified(self) -> bool:
        return self.touches != self._touches_saved or not self.undo.isClean()

    def touch(self) -> None:
        """Notes that something outside the undo stack is unsaved."""
        self.touches += 1
        self.state_changed.emit()

    def to_save(self) -> Project:
        return self.snapshot()()

    def snapshot(self) -> Callable[[], Project]:
        """Gives what would be saved now, later and on any thread."""
        self.saving.emit()
        opened, blobs = self.project, dict(self.blobs)

        def encoded() -> Project:
            project = opened
            for name in opened.blobs.keys() | blobs.keys():
                blob = blobs.get(name)
                project = project.with_blob(name, blob() if callable(blob) else blob)
            return project

        return encoded

    def mark_saved(self, path: Path, touches: int) -> None:
        """`touches` is their count when the save began, as a result may have arrived since."""
        self.path, self.name, self._touches_saved = path, path.stem, touches
        self.undo.setClean()
        self.state_changed.emit()

    def choose_scenario(self, name: str) -> None:
        if name != self.scenario:
            self.scenario = name
            self.scenario_changed.emit()

    @property
    def outcome(self) -> ScenarioResult | None:
        return self.outcomes.get(self.scenario)

    def keep(self, result: Result, inputs: Inputs | None, stale: bool = False) -> None:
        self.live_logs.pop(result.scenario, None)
        self.set_outcome(result.scenario, ScenarioResult(result, inputs, stale))

    def set_outcome(self, scenario: str, outcome: ScenarioResult | None) -> None:
        before = self.outcomes.pop(scenario, None)
        if outcome and before and outcome.inputs is before.inputs:
            self.outcomes[scenario] = replace(outcome, stale=outcome.stale or before.stale)
        elif outcome:
            self.outcomes[scenario] = outcome
        if outcome and not outcome.solving:
            self._check()  # the data may have been edited while it was solved
        self.outcome_changed.emit(scenario)

    def show(self, result: Result, inputs: Inputs | None, caption: str) -> None:
        """Opens a plan that is no scenario's, such as a study's point."""
        self.plan_shown.emit(ScenarioResult(result, inputs), caption)

    @property
    def display(self) -> Display:
        """The units and the currency that the user typed."""
        return Display(self._units, as_text(self.project.setting("currency")) or "USD")

    def in_currency(self, unit: str) -> str:
        return with_currency(unit, self.display.sign)

    @property
    def all_problems(self) -> list[Problem]:
        """With the limits that left the chosen scenario no plan, for as long as they stand."""
        outcome = self.outcome
        conflicts = outcome.result.conflicts if outcome and outcome.result and not outcome.stale else []
        display = self.display
        # An error may quote what was typed, so its words stay as they are.
        shown = (display.problems([one])[0] if one.severity == "warning" else one for one in self.problems)
        return [*display.problems(conflicts), *shown]

    def add_problems(self, problems: list[Problem]) -> None:
        """Lists problems that only a solve could find, until the next edit."""
        self.finish_checking()
        self.problems = list(dict.fromkeys([*problems, *self.problems]))
        self.checked.emit()

    def finish_checking(self) -> None:
        self._checker.wait()

    def _check(self) -> None:
        solved = {name: (each.result, each.inputs) for name, each in self.outcomes.items() if each.inputs}
        self._checker.request(partial(examine, self.project, solved))

    def _take_findings(self, findings: CheckReport) -> None:
        waiting = [one for one in findings.problems if self._is_first_row(one.cell)]
        self.problems = [one for one in findings.problems if one not in waiting]
        self.unfilled = [one.cell.sheet for one in waiting]
        self._units = findings.units
        for scenario, (before, after, inputs) in findings.moved.items():
            if (outcome := self.outcomes.get(scenario)) and outcome.result is before and not outcome.solving:
                self.outcomes[scenario] = replace(outcome, result=after, inputs=inputs)
                self.outcome_changed.emit(scenario)
        for scenario, stale in findings.stale.items():
            if not ((outcome := self.outcomes.get(scenario)) and outcome.inputs):
                continue
            result = outcome.result
            if result and not stale and result.units != findings.units:  # the same data, now typed in other units
                result = replace(result, units=findings.units)
            if outcome.stale != stale or result is not outcome.result:
                self.outcomes[scenario] = replace(outcome, result=result, stale=stale)
                self.outcome_changed.emit(scenario)
        self.checked.emit()

    def _is_first_row(self, cell: Cell) -> bool:
        """In a workbook that began blank, an empty sheet is the next step and not yet an error."""
        whole_sheet = cell.sheet in TABLES and cell == Cell(cell.sheet)
        return self._began_blank and whole_sheet and not self.project.records(cell.sheet)

    @property
    def busy(self) -> bool:
        return bool(self.activities)

    def start(self, task: Task, text: str) -> None:
        """Runs a task that the status bar describes and the Stop button stops."""
        self.activities[task] = Activity(text, time.monotonic())
        task.ended.connect(self._drop_ended)
        task.start()
        self.busy_changed.emit()

    def describe(self, task: Task, text: str) -> None:
        if task in self.activities:
            self.activities[task].text = text
            self.described.emit()

    def stop_all(self, wait: bool = False) -> None:
        for task in list(self.activities):
            task.stop()
        while wait and self.activities:  # one task's end may start another
            task = next(iter(self.activities))
            task.stop()
            task.wait()
            self._drop_ended()

    def close(self) -> None:
        """Leaves no thread or process running."""
        self.stop_all(wait=True)
        self.finish_checking()

    def _drop_ended(self) -> None:
        self.activities = {task: activity for task, activity in self.activities.items() if task.running}
        self.busy_changed.emit()

    def go_to(self, cell: Cell) -> None:
        self.cell_requested.emit(cell)

    def go_to_page(self, name: str) -> None:
        self.page_requested.emit(name)

    def say(self, text: str) -> None:
        self.said.emit(text)
