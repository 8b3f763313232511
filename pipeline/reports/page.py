"""One self-contained HTML page. A problem supplies a template that extends `shell.html`, and its data."""

import re
from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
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
    The package's modules are imported as `#page/NAME.js`, and the shell's as `#shell/NAME.js`.
    """
    packages = {"#page": package, "#shell": "pipeline.reports"}
    loader = ChoiceLoader([PackageLoader(name, "assets") for name in packages.values()])
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"count": "{:,}".format, "money": "{:,.2f}".format, "share": "{:.1%}".format}
    environment.globals["asset"] = lambda name: Markup(loader.get_source(environment, name)[0])
    return environment.get_template(template).render(
        context,
        data=_as_script({**data, "history": [sample._asdict() for sample in history]}),
        has_history=bool(history),
        plotly=lambda: Markup(files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8")),
        import_map=_as_script({"imports": dict(_modules(packages))}),
    )


def _modules(packages: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Each script as a `data:` address. Nothing is relative to one of those, so `./` is spelt out."""
    for prefix, package in packages.items():
        for file in sorted(files(package).joinpath("assets").iterdir(), key=str):
            if file.name.endswith(".js"):
                code = re.sub(rb'\b(from|import) "\./', rf'\1 "{prefix}/'.encode(), file.read_bytes())
                code += f"\n//# sourceURL={package}/{file.name}".encode()
                yield f"{prefix}/{file.name}", f"data:text/javascript;base64,{b64encode(code).decode()}"


def _as_script(data: object) -> Markup:
    """JSON without a `<`, so that no name can end the script that holds it."""
    return Markup(orjson.dumps(data).decode().replace("<", "\\u003c"))
