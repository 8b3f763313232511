"""`version1/` is a run of a generated site, and `version2/` one of the example station with a late train.
`version2_closed_line/` holds a station that has a line and a throat closed, and a run of it.

Each must open in every release. Never make one anew: for a new format version, add a folder beside them.
"""

import json
import shutil
import tempfile
import time
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeline
from pipeline.problems import find_problem
from pipeline.run import Watcher, continue_run
from pipeline.run.checkpoint import digest
from shunter import station
from shunter.site import InputError, check, read_plan
from tests.pipeline.toy import edit, stored

STORED = Path(__file__).parents[1] / "version1"
COST = stored(STORED / "check.json")["cost"]
NEXT_STAGE = {
    "parse": "assign",
    "assign": "maintain",
    "maintain": "schedule",
    "schedule": "bound",
    "park": "check",
    "progress": "check",
}
ODD_VALUES = st.sampled_from(
    [None, True, -1, 0, 10**18, 1e300, "", "d9 99", "Train1", [], [[]], {}, {"D": 0}]
)


@pytest.fixture
def run(tmp_path):
    return Path(shutil.copytree(STORED, tmp_path / "run"))


@pytest.mark.filterwarnings("error")
def test_it_opens_whole(run):
    result = pipeline.resume(run)
    assert result.feasible and result.cost == COST
    assert result.plan == read_plan(STORED / "plan.csv")
    history = stored(STORED / "progress.json")["history"]
    assert [list(sample) for sample in result.history[: len(history) - 1]] == history[:-1]


@pytest.mark.filterwarnings("error::pipeline.RunWarning")
@pytest.mark.parametrize("stage", ["assign", "maintain", "schedule", "repair", "improve", "park", "check"])
def test_it_reruns_from_each_stage(run, stage):
    assert pipeline.resume(run, from_stage=stage).feasible


def test_it_goes_on_in_the_current_version_and_resumes_again(run):
    cost = pipeline.resume(run, from_stage="park").cost
    assert (run / "parse.json").read_bytes() == (STORED / "parse.json").read_bytes()
    assert [stored(run / f"{name}.json")["version"] for name in ("improve", "park", "progress")] == [1, 3, 3]
    assert pipeline.resume(run).cost == cost


@pytest.mark.filterwarnings("error::pipeline.RunWarning")
@pytest.mark.parametrize("name", ["version2", "version2_closed_line/run"])
def test_a_stations_run_of_version_2_opens_whole_and_reruns(tmp_path, name):
    first = STORED.parent / name
    run = shutil.copytree(first, tmp_path / "run")
    (run / "plan.csv").unlink()
    assert pipeline.resume(run).cost == stored(first / "check.json")["cost"]
    instance = find_problem("site").decode_instance(stored(first / "parse.json")["data"])
    assert station.read_plan(run / "plan.csv", instance) == station.read_plan(first / "plan.csv", instance)
    assert pipeline.resume(run, from_stage="assign").feasible


def test_a_station_and_its_plan_of_version_1_are_read_as_they_were():
    folder = STORED.with_name("version2_closed_line")
    first = find_problem("site").decode_instance(stored(folder / "run/parse.json")["data"])
    today = station.translate(station.read_station(folder / "station"))
    assert (first.closures, first.lines, first.imposed_moves) == (today.closures, today.lines, ())
    assert (first.open_lines, first.depots) == (today.open_lines, today.depots)
    verdict = check(today, station.read_plan(folder / "run/plan.csv", today))
    assert (
        verdict.feasible
        and verdict.terms.items() >= stored(folder / "run/check.json")["data"]["terms"].items()
    )


def test_its_instance_keeps_the_digest_by_which_a_sweep_knows_its_finished_runs():
    site, first = find_problem("site"), stored(STORED / "parse.json")
    assert digest(site.encode_instance(site.decode_instance(first["data"]))) == first["instance"]["sha256"]


def test_a_plan_is_stored_one_event_a_line(run):
    pipeline.resume(run, from_stage="park")
    lines = [line.strip(" ,") for line in (run / "park.json").read_text().splitlines()]
    events = [event for events in stored(run / "park.json")["data"].values() for event in events]
    assert events and [json.loads(line) for line in lines if line.startswith('["d1 ')] == events


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        (0, "d1 25:10", r'event 2: "d1 25:10" is not a time'),
        (1, "Fly", r"\[1\]\[1\]: Input should be"),
        (2, "Moon", r"park\.json: S\d .*Moon"),
    ],
)
def test_an_edited_plan_is_checked(run, column, value, message):
    data = stored(run / "park.json")["data"]
    next(iter(data.values()))[1][column] = value
    edit(run / "park.json", data=data)
    with pytest.raises(InputError, match=message):
        pipeline.resume(run, from_stage="check")


@st.composite
def damaged_bytes(draw, content):
    at = draw(st.integers(0, len(content)))
    rest = draw(st.sampled_from([b"", content[at:], content[at + 1 :], content[at + 40 :]]))
    return content[:at] + draw(st.binary(max_size=3) | st.sampled_from([b"9", b"-", b'"', b"x"])) + rest


@st.composite
def damaged_values(draw, content):
    """Sound JSON, with one value replaced or removed."""
    document = parent = json.loads(content)
    key = "data" if "data" in document and draw(st.integers(0, 3)) else draw(st.sampled_from(list(document)))
    while isinstance(parent[key], dict | list) and parent[key] and draw(st.integers(0, 7)):
        parent = parent[key]
        key = draw(st.sampled_from(list(parent) if isinstance(parent, dict) else range(len(parent))))
    if draw(st.integers(0, 4)):
        parent[key] = draw(ODD_VALUES)
    else:
        del parent[key]
    return json.dumps(document).encode()


@settings(max_examples=250)
@given(st.sampled_from(list(NEXT_STAGE)), st.booleans(), st.data())
def test_damage_ends_in_a_sound_start_or_a_clear_error(name, rerun, data):
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore", pipeline.RunWarning)
        run = Path(shutil.copytree(STORED, Path(scratch, "run")))
        path = run / f"{name}.json"
        content = path.read_bytes()
        path.write_bytes(data.draw(damaged_bytes(content) | damaged_values(content)))
        try:
            ready = continue_run(
                find_problem, run, None, NEXT_STAGE[name] if rerun else None, Watcher(), time.monotonic()
            )
        except InputError as error:
            assert ".json" in str(error)
        else:
            assert ready.execute().feasible
