"""One self-contained HTML page. A problem supplies a template that extends `shell.html`, and its data."""

from collections.abc import Mapping, Sequence
from importlib.resources import files

import orjson
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from pipeline.result import Sample


def render_page(
    package: str,
    template: str,
    context: Mapping[str, object],
    data: Mapping[str, object],
    history: Sequence[Sample] = (),
) -> str:
    """The template lies in the package's `assets`. It gets `context`, and the scripts get `data` as `DATA`.

    The shell needs `title` in the context. It draws cost against time if there is a `history`.
    """
    loader = ChoiceLoader([PackageLoader(name, "assets") for name in (package, "pipeline.reports")])
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"count": "{:,}".format, "money": "{:,.2f}".format}
    environment.globals["asset"] = lambda name: Markup(loader.get_source(environment, name)[0])
    return environment.get_template(template).render(
        context,
        data=_as_script({**data, "history": [sample._asdict() for sample in history]}),
        has_history=bool(history),
        plotly=_plotly,
    )


def _plotly() -> Markup:
    return Markup(files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8"))


def _as_script(data: object) -> Markup:
    """JSON without a `<`, so that no name can end the script that holds it."""
    return Markup(orjson.dumps(data).decode().replace("<", "\\u003c"))
