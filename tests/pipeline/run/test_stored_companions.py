"""`version1_companions/` has a run of each companion, on invented data, as format version 1 stored it.

They must open in every release. Never make them anew: for a new format version, add a folder beside it.
"""

import shutil
from pathlib import Path

import pytest

import pipeline
from pipeline.problems import find_problem
from tests.pipeline.toy import stored

STORED = Path(__file__).parents[1] / "version1_companions"


@pytest.mark.filterwarnings("error::pipeline.RunWarning")
@pytest.mark.parametrize("name", ["route", "saturate", "pack", "dispatch", "line"])
def test_it_opens_whole_and_reruns_from_each_stage(name, tmp_path):
    run, problem = shutil.copytree(STORED / name, tmp_path / "run"), find_problem(name)
    last = stored(STORED / name / "check.json")
    result = pipeline.resume(run)
    # The bounds that route and saturate stored held for some plans only, so they prove no optimum.
    statuses = ("feasible", "optimal") if name in ("route", "saturate") else ("optimal",)
    assert (result.status, result.cost) == (statuses[0], last["cost"])
    assert problem.read_plan(result.plan_file, None) == problem.read_plan(
        STORED / name / problem.plan_file, None
    )

    for stage in reversed(problem.methods[last["settings"]["method"]]().stages):
        again = pipeline.resume(run, from_stage=stage.name)
        assert again.status in statuses and again.cost == last["cost"], stage.name
