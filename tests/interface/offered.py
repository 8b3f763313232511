"""Lists what the installed release offers: names, their arguments and attributes, commands and flags.

For a new release, run `python -P tests/interface/offered.py > tests/interface/releases/VERSION.json`.
"""

import dataclasses
import inspect
import json
from importlib import import_module

PACKAGES = (
    "shunter",
    "pipeline",
    "shunter.station",
    "shunter.site",
    "shunter.junction",
    "shunter.dispatch",
    "shunter.line",
)
SHOWN_IN_A_MANUAL = {
    "shunter.errors": "InputError InputWarning",
    "shunter.site.checker": "check",
    "shunter.site.files": "read_instance read_plan write_instance write_plan",
    "shunter.site.generator": "Layout Shape generate stand_in",
    "pipeline.reports.page": "render_page",
}


def arguments_of(function):
    """Each as its name, after `*` if it is only a keyword and before `=` if it has a default."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [
        "*" * (it.kind is it.KEYWORD_ONLY) + it.name + "=" * (it.default is not it.empty)
        for it in parameters
        if it.kind not in (it.VAR_POSITIONAL, it.VAR_KEYWORD)
    ]


def describe(offered):
    if not inspect.isclass(offered):
        return {"arguments": arguments_of(offered)}
    ours = [base for base in offered.__mro__ if base.__module__.startswith(("shunter", "pipeline"))]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    attributes = sorted(name for name in names if not name.startswith(("_", "model_")))
    described = {"attributes": attributes}
    if dataclasses.is_dataclass(offered) or hasattr(offered, "_fields") or hasattr(offered, "model_fields"):
        described["arguments"] = arguments_of(offered)
    if hasattr(offered, "_fields"):
        described["unpacks to"] = len(offered._fields)
    return described


def commands_of(command, words="shunter"):
    flags = [flag for it in command.params for flag in (*it.opts, *it.secondary_opts) if flag[0] == "-"]
    yield words, {"flags": flags, "operands": sum(it.param_type_name == "argument" for it in command.params)}
    for name in command.list_commands(None) if hasattr(command, "list_commands") else ():
        yield from commands_of(command.get_command(None, name), f"{words} {name}")


def commands():
    from typer.main import get_command

    from pipeline.cli.app import app

    return dict(commands_of(get_command(app)))


def everything():
    modules = {name: getattr(import_module(name), "__all__", []) for name in PACKAGES}
    modules |= {name: names.split() for name, names in SHOWN_IN_A_MANUAL.items()}
    for module, names in modules.items():
        for name in names:
            yield f"{module}:{name}", describe(getattr(import_module(module), name))
    yield from commands().items()


if __name__ == "__main__":
    print("{\n" + ",\n".join(f"{json.dumps(key)}: {json.dumps(it)}" for key, it in everything()) + "\n}")
