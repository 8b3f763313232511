"""Runs stages one after another, within a time limit, and saves what each makes."""

import math
import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from threading import Event
from typing import Any

from pipeline.errors import RunError
from pipeline.result import Result, Sample
from pipeline.run.autosave import Autosave, Build
from pipeline.run.beside import Beside
from pipeline.run.closing import choose_plan, write_plan
from pipeline.run.problem import BOUND, CHECK, FROZEN_UNTIL, PLAN, Kernel, Problem, Stage
from pipeline.run.process import catching_interrupts, collecting_rarely
from pipeline.run.progress import Watcher
from pipeline.run.shares import deadline_of, iterations_of
from pipeline.run.store import Store
from shunter.errors import InputError
from stages.budget import Bound, Budget


@dataclass(kw_only=True)
class Run:
    """A run that holds its folder and is ready to go on."""

    problem: Problem
    instance: Any
    store: Store
    watcher: Watcher
    stages: Sequence[Stage]
    """Those still to run, but for the check."""
    kernel: Kernel | None
    origin: float
    """When the run would have begun had it never stopped, on the clock of `time.monotonic`."""
    values: dict[str, Any] = field(default_factory=dict)
    restarts: dict[str, Any] = field(default_factory=dict)
    """By search stage, the saved best from which it goes on."""

    def __post_init__(self) -> None:
        self._progress = self.store.progress
        self.values[FROZEN_UNTIL] = self.store.header.settings.frozen_until
        self._interrupt = Event()
        self._current = "loading the solver"
        self._began = self._accounted = time.monotonic()
        self._plans: list[tuple[str, Any]] = []
        """Each stage's plan, in case a later one turns out to be infeasible."""
        self._beside: Beside | None = None

    def execute(self, until: ExitStack | None = None) -> Result:
        """A command gives `until`, so that signals are caught for as long as it takes to deliver the plan."""
        self.watcher.word_cost = self.problem.word_cost
        scope = until or ExitStack()
        try:
            if self.stages and self.kernel:
                self._load(self.kernel)
            scope.enter_context(catching_interrupts(self._interrupt, pass_on=until is None))
            scope.enter_context(collecting_rarely())
            whole = True
            for stage in self.stages:
                if stage.share_beside and self._progress.settings.is_parallel():
                    budget = self._budget(replace(stage, share=stage.share_beside(self.instance)))
                    self._beside = Beside(stage, self.instance, budget, self.store)
                else:
                    whole = self._run_stage(stage, whole)
            return self._conclude(whole)
        except (InputError, Warning):
            raise  # A stage has refused its input, or the caller has asked for warnings as errors.
        except Exception as error:
            raise self._failure(error) from error
        finally:
            self._interrupt.set()  # No worker outlives a run that was stopped at once.
            if self._beside:
                self._beside.close()
            self.store.close()
            if until is None:
                scope.close()

    def _load(self, kernel: Kernel) -> None:
        if kernel.is_compiled():
            kernel.load()
            return
        self.watcher.note("Compiling the solver. This happens once, and does not count against the time.")
        self.watcher.stage_started("compile", math.inf)
        began = time.monotonic()
        kernel.load(self.watcher.advanced)
        self.origin += time.monotonic() - began
        self.watcher.stage_finished("compile", time.monotonic() - began, None)

    def _run_stage(self, stage: Stage, whole: bool) -> bool:
        """Say whether the run is still whole. After Ctrl-C, only what a plan needs is run, unsaved."""
        made = stage.makes.name
        if stage.name in self.restarts:
            self.values[made] = self.restarts.pop(stage.name)
        if made == PLAN and not self._plans and PLAN in self.values:
            self._plans.append(("the saved", self.values[PLAN]))
        if stage.searches and self._interrupt.is_set():
            return False

        def save_best(cost: float, build: Build) -> None:
            best = stage.makes.encode(build())
            self.store.save(stage.name, lambda: best, cost, finished=False)
            self._account()
            self.store.wait()

        def on_best(cost: float, build: Build) -> None:
            cost = round(float(cost), 6)
            autosave.offer(cost, build)
            self._progress.note(Sample(stage.name, round(self._seconds(), 3), cost))
            self.watcher.improved(cost)

        budget = replace(self._budget(stage), on_best=on_best)
        autosave = Autosave(save_best if stage.searches else lambda cost, build: None, budget.deadline)
        self._begin(stage.name, budget.deadline)
        with autosave.saving():
            value = stage.run(self.instance, *(self.values[name] for name in stage.needs), budget)
        self.values[made] = value
        if made == PLAN:
            self._plans.append((f"the {stage.name} stage's", value))

        finished = whole and not budget.interrupt.is_set()
        if finished or (whole and stage.searches):
            self.store.save(stage.name, lambda: stage.makes.encode(value), autosave.cost, finished=finished)
        self._end(autosave.cost)
        if not (stage.makes.is_large and self._progress.settings.is_parallel()):
            self.store.wait()
        return finished

    def _conclude(self, whole: bool) -> Result:
        if beside := self._beside:
            self._current = beside.stage.name
            self.values[BOUND] = beside.bound.result()
            self._progress.stage_seconds[self._current] = round(beside.seconds, 3)
            self.watcher.stage_finished(self._current, beside.seconds, None)
        self._begin(CHECK, math.inf)
        plans = self._plans or [("the saved", self.values[PLAN])]
        bare = [(whose, self.problem.plan_of(value)) for whose, value in plans]
        plan, verdict = choose_plan(self.problem, self.instance, bare, self.store)
        plan_file = knock_on = None
        if verdict.feasible:
            self._progress.note(Sample(CHECK, round(self._seconds(), 3), verdict.cost))
            plan_file = write_plan(self.problem, self.instance, plan, verdict, self.store)
            knock_on = self.problem.knock_on(self.instance, plan)
        if whole:
            summary = {"feasible": verdict.feasible, "terms": dict(verdict.terms)}
            self.store.save(CHECK, lambda: summary, verdict.cost, finished=True)
        self._end(verdict.cost if verdict.feasible else None)
        self.store.wait()
        bound = self.values.get(BOUND) if verdict.feasible else None
        return Result(
            plan=plan,
            verdict=verdict,
            bound=bound.cost if bound else self.problem.bound(plans[-1][1]),
            fewest_moves=bound.moves if bound else 0,
            best_among=self.problem.best_among(plans[-1][1]) or None,
            knock_on=knock_on,
            seconds=self._progress.seconds,
            stage_seconds=self._progress.stage_seconds,
            history=tuple(self._progress.history),
            interrupted=not whole,
            run_dir=self.store.folder.path if self.store.folder else None,
            plan_file=plan_file,
        )

    def _budget(self, stage: Stage) -> Budget:
        settings = self._progress.settings
        return Budget(
            deadline=deadline_of(stage, self.problem, self.instance, self.origin, settings.time_limit),
            iterations=iterations_of(stage, settings.iterations),
            seed=settings.seed,
            workers=settings.worker_count(),
            bound=self.values.get(BOUND, Bound()).cost,
            coming_bound=self._beside.bound if self._beside else None,
            interrupt=self._interrupt if stage.share is not None else Event(),
        )

    def _seconds(self) -> float:
        return time.monotonic() - self.origin

    def _begin(self, stage: str, deadline: float) -> None:
        self._current = stage
        self._began = self._accounted = time.monotonic()
        self.watcher.stage_started(stage, deadline)

    def _account(self) -> None:
        now, spent = time.monotonic(), self._progress.stage_seconds
        spent[self._current] = round(spent.get(self._current, 0.0) + now - self._accounted, 3)
        self._accounted = now
        self._progress.seconds = round(self._seconds(), 3)
        self.store.save_progress()

    def _end(self, cost: float | None) -> None:
        self._account()
        self.watcher.stage_finished(self._current, time.monotonic() - self._began, cost)

    def _failure(self, error: Exception) -> RunError:
        message = f"{self._current} failed with {type(error).__name__}: {error}".removesuffix(": ")
        if self.store.folder:
            message += f". The checkpoints in {self.store.folder.path} are whole, and the run can be resumed"
        if log := self.store.save_traceback(error):
            message += f"; the details are in {log}"
        return RunError(message)
