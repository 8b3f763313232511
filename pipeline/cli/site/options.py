"""How a command is told which site to read, with which parameters, and which plan."""

from collections.abc import Callable
from functools import update_wrapper
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from pipeline.run import Source, source_of_run
from pipeline.site.lookup import find_latest_run, open_instance
from pipeline.site.problem import SITE
from shunter.errors import InputError
from shunter.site import Instance
from shunter.site.files.overrides import spell_parameters
from shunter.site.news import News, news_of
from shunter.station.files.plans import carried_news
from shunter.tables import quote

InstanceName = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help="A station's folder; the challenge's folder, zip or workbook; a name in challenge_data/; "
        "or B1 to B12, X1 to X12.",
    ),
]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Override a parameter, as in maxMaint=40. Repeatable."),
]
_NEWS = {
    "delay": Option(
        metavar="CALL=TIME", help='A call or task runs late: 2A10=12m, "check of 2A10=5m". Repeatable.'
    ),
    "cancel": Option(metavar="CALL", help="A call does not run. Repeatable."),
    "close": Option(
        metavar="TRACK=PERIOD",
        help='Shut a track, a line or a team: "3=10:00..14:00", "1 x Cleaners=22:00..". Repeatable.',
    ),
    "pin": Option(metavar="CALL=WHAT", help="Tie a call to a platform or to another call. Repeatable."),
    "withdraw": Option(metavar="NAME", help="Drop a plan's news of a train or a track, or all. Repeatable."),
}
PlanFile = Annotated[Path | None, Argument(metavar="[PLAN]", help="A plan, as solve writes one.")]
Latest = Annotated[bool, Option("--latest", help="Take the plan of the instance's latest run in runs/.")]


def with_news_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command an option for each kind of news, in place of its parameter `news`, if it has one."""
    own = signature(command).parameters
    options = [
        Parameter(
            kind, Parameter.POSITIONAL_OR_KEYWORD, default=None, annotation=Annotated[list[str] | None, it]
        )
        for kind, it in _NEWS.items()
    ]

    def gathering(**given: Any) -> None:
        news = news_of(**{kind: given.pop(kind) for kind in _NEWS})
        command(**given, news=news)

    parameters = [new for it in own.values() for new in (options if it.name == "news" else [it])]
    update_wrapper(gathering, command)
    vars(gathering)["__signature__"] = Signature(parameters)
    gathering.__annotations__ = {it.name: it.annotation for it in parameters}
    return gathering if "news" in own else command


def split_setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {quote(text)} has no value; write it like --set maxMaint=40")
    return name, value


def parameters_of(texts: list[str] | None) -> dict[str, str]:
    """What the `--set` options say. For a parameter that is set twice, the later one counts."""
    parameters: dict[str, str] = {}
    for name, value in map(split_setting, texts or ()):
        parameters |= spell_parameters({name: value})
    return parameters


def open_with_plan(
    instance: str, plan: Path | None, latest: bool, overrides: list[str] | None, news: News = ()
) -> tuple[Instance, Source, Path]:
    """A plan comes with the news that it carries, and the latest run's with that run's parameters too."""
    if bool(plan) == latest:
        raise InputError(f"give either a plan or --latest{', not both' if latest else ''}")
    parameters = parameters_of(overrides)
    earlier: News = ()
    if not plan:
        plan = find_latest_run(instance) / SITE.plan_file
        if not plan.exists():
            raise InputError(f"the latest run, {plan.parent}, has no plan yet; resume it first")
        recorded = source_of_run(plan.parent)
        parameters, earlier = recorded.parameters | parameters, recorded.news
    return *open_instance(instance, parameters, news, carried_news(plan) or earlier), plan
