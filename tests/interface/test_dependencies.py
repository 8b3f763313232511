"""pyproject.toml declares what the source imports, and nothing else."""

import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import grimp

OURS = ("shunter", "stages", "pipeline")
USED_WITHOUT_IMPORT = {"plotly", "tzdata"}
COME_WITH_ANOTHER = {"distributed", "pydantic_core"}


def folded(name):
    return name.lower().replace("_", "-")


def test_the_declared_dependencies_are_those_imported():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    declared = {folded(re.match(r"[\w-]+", line)[0]) for line in project["dependencies"]}

    graph = grimp.build_graph(*OURS, include_external_packages=True, cache_dir=None)
    foreign = {module.partition(".")[0] for module in graph.modules} - {*OURS, *sys.stdlib_module_names}
    providers = packages_distributions()
    imported = {folded(providers[module][0]) for module in foreign - COME_WITH_ANOTHER}
    assert declared == imported | USED_WITHOUT_IMPORT
