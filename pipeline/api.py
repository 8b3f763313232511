"""The Python interface to solving."""

import os
import time
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, cast, overload

from pipeline.errors import RunError, RunWarning
from pipeline.problems import find_problem, problem_of
from pipeline.result import Result
from pipeline.run import Source, Watcher, choose_settings, continue_run, start_run
from pipeline.site.lookup import open_instance, set_parameters
from pipeline.site.problem import SITE
from pipeline.site.replan import Replanned, ReplanRequest, mend_plan
from pipeline.site.start_from import carried_by, set_up_run
from shunter.errors import InputError
from shunter.numerals import plain_number
from shunter.site.files.overrides import spell_parameters
from shunter.site.instance import Instance
from shunter.site.news import Items, News, news_of, parameters_in
from shunter.site.plan import Plan
from shunter.station import Station, translate

if TYPE_CHECKING:
    from shunter import dispatch, junction, line, site

__all__ = ["Replanned", "Result", "RunError", "RunWarning", "replan", "resume", "solve"]


class _Options(TypedDict, total=False):
    time_limit: float | None
    seed: int
    workers: int | None
    iterations: int | None
    method: str | None
    run_dir: str | os.PathLike[str] | None


class _SiteOptions(_Options, total=False):
    parameters: Mapping[str, str | float] | None
    start_from: Plan | str | os.PathLike[str] | None
    freeze_until: str | int | None
    delay: Items
    cancel: Items
    close: Items
    pin: Items


@overload
def solve(
    instance: "Station | site.Instance | str | os.PathLike[str]", **options: Unpack[_SiteOptions]
) -> "Result[site.Plan, site.Verdict]": ...
@overload
def solve(
    instance: "junction.Routing | junction.Saturation", **options: Unpack[_Options]
) -> "Result[junction.Plan, junction.Verdict]": ...
@overload
def solve(
    instance: "dispatch.Instance", **options: Unpack[_Options]
) -> "Result[dispatch.Solution | None, dispatch.Verdict]": ...
@overload
def solve(
    instance: "line.Instance", **options: Unpack[_Options]
) -> "Result[line.Timetable, line.Verdict]": ...
@overload
def solve(instance: object, **options: Unpack[_Options]) -> Result: ...
def solve(
    instance: object,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    iterations: int | None = None,
    method: str | None = None,
    run_dir: str | os.PathLike[str] | None = None,
    parameters: Mapping[str, str | float] | None = None,
    start_from: Plan | str | os.PathLike[str] | None = None,
    freeze_until: str | int | None = None,
    delay: Items = None,
    cancel: Items = None,
    close: Items = None,
    pin: Items = None,
) -> Result:
    """Plan a `Station`, or a site as a model, a path or a name such as `"B1"`; or solve a companion's model.

    `time_limit` is in seconds from this call: 60, or none if `iterations` is given. `workers` defaults to
    all cores, and `method` to the problem's best. Nothing is written unless `run_dir` names a folder for
    the checkpoints and the plan. Ctrl-C returns the best plan so far, with `interrupted` set. SIGTERM
    winds the run up in the same way, and is then passed on to the program.

    `parameters` replace the instance's own, as in `{"maxMaint": 40}`. `start_from` is a plan, or its file,
    of which whatever is still valid is kept. None of its events before `freeze_until` changes; that is a
    time like `"d4 06:00"`, or seconds from `d1 00:00:00`. `delay`, `cancel`, `close` and `pin` are the
    news of the day, as `shunter.site.with_news` takes them.

    Raises `InputError` for unusable input, and `RunError` if the run cannot go on.
    """
    started = time.monotonic()
    problem = SITE if isinstance(instance, Station | str | os.PathLike) else problem_of(instance)
    news = news_of(delay, cancel, close, pin)
    if problem is not SITE and (parameters or news or start_from is not None or freeze_until is not None):
        raise InputError("the news of the day, parameters and start_from are for the site problem alone")
    settings = choose_settings(problem, method, *map(plain_number, (time_limit, iterations, seed, workers)))
    if problem is SITE:
        site = _site(instance, parameters, carried_by(start_from))
        model, source, settings, plan = set_up_run(
            *site, settings, news, start_from, plain_number(freeze_until)
        )
    else:
        problem.validate(instance)
        model, source, plan = cast(Any, instance), Source(), None
    folder = None if run_dir is None else Path(run_dir)
    result = start_run(problem, model, source, settings, folder, Watcher(), started, plan).execute()
    return (
        replace(result, plan=result.plan.model_copy(update={"news": model.news}))
        if problem is SITE
        else result
    )


def replan(
    instance: "Station | site.Instance | str | os.PathLike[str]",
    plan: Plan | str | os.PathLike[str],
    *,
    now: str | int | None = None,
    delay: Items = None,
    cancel: Items = None,
    close: Items = None,
    pin: Items = None,
    withdraw: Items = None,
    parameters: Mapping[str, str | float] | None = None,
    time_limit: float | None = None,
    seed: int = 0,
) -> Replanned:
    """Mend a site's plan after the news of the day: serve all that can be, and change few trains.

    The instance is given without the news. A plan carries its own, of which `withdraw` drops that of a train
    or a track. Nothing before `now` changes; that is a time like `"d4 06:00"`, or seconds from the first
    midnight. The other options are those of `solve`. Nothing is written.

    Raises `InputError` for unusable input, and if no plan is found that keeps the past.
    """
    started = time.monotonic()
    settings = choose_settings(SITE, None, plain_number(time_limit), None, plain_number(seed), 1)
    earlier, news = carried_by(plan), news_of(delay, cancel, close, pin, withdraw)
    request = ReplanRequest.of(
        *_site(instance, parameters, earlier), plan, earlier, news, plain_number(now), "now"
    )
    return mend_plan(request, settings, Watcher(), started)[0]


def _site(
    given: object, parameters: Mapping[str, str | float] | None, earlier: News
) -> tuple[Instance, Source]:
    """With the parameters, those that a plan carries first, but without any news."""
    values = {name: plain_number(value) for name, value in (parameters or {}).items()}
    values = parameters_in(earlier) | spell_parameters(values)
    if isinstance(given, str | os.PathLike):
        return open_instance(os.fspath(given), values)
    instance = translate(given, parameters=values) if isinstance(given, Station) else given
    if problem_of(instance) is not SITE:
        raise InputError("replan is for the site problem alone")
    SITE.validate(instance)
    return set_parameters(cast(Instance, instance), Source(), values)


def resume(
    run_dir: str | os.PathLike[str], *, time_limit: float | None = None, from_stage: str | None = None
) -> Result:
    """Continue a run from its checkpoints, with the time that it had left.

    `time_limit` gives it that many seconds from now instead, and lets a finished run search further.
    `from_stage` reruns that stage and those after it, from checkpoints that may have been edited.
    """
    started = time.monotonic()
    return continue_run(
        find_problem, Path(run_dir), plain_number(time_limit), from_stage, Watcher(), started
    ).execute()
