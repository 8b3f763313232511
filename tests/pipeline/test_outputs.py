"""No command replaces an input or another run's file, and every output is whole and what its name says."""

import errno
import os
import shutil
import stat
from pathlib import Path
from zipfile import ZipFile

import pytest
from python_calamine import CalamineWorkbook

from pipeline.outputs import TABLE, file_output, folder_output
from shunter.site import Instance, Plan, read_plan, write_instance, write_plan
from tests.pipeline.toy import stored

SITE_RUN = Path(__file__).parent / "version1"
COMPANION_RUNS = Path(__file__).parent / "version1_companions"
LINE = ("line", "solve", "line.csv", "--period", "30m", "--trains", 2)


@pytest.fixture
def desk(shunter, tmp_path):
    """A site with a finished run and a plan, and an input and a plan for each companion."""
    write_instance(Instance.model_validate(stored(SITE_RUN / "parse.json")["data"]), "site")
    run = Path(shutil.copytree(SITE_RUN, "run"))
    parse = run / "parse.json"
    location = stored(parse)["instance"]["source"]["location"]
    parse.write_text(parse.read_text().replace(f'"location": "{location}"', f'"location": "{tmp_path}/site"'))
    shutil.copy(run / "plan.csv", "plan.csv")
    shutil.copytree(COMPANION_RUNS / "dispatch", "dispatched")
    examples = Path(__file__).parents[2] / "challenge_data"
    shutil.copy(examples / "valley-line.csv", "line.csv")
    shutil.copy(examples / "passing-loop.json", "loop.json")
    shutil.copy(examples / "generated-junction.json", "junction.json")
    Path("delays.json").write_text('{"delays": {}}')
    Path("link.csv").symlink_to("site/arrivals.csv")
    Path("site/gates.csv").rename("gates.txt")
    Path("site/gates.csv").symlink_to("../gates.txt")
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def disk_full(descriptor):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve site -o site/arrivals.csv", "one of the inputs"),
        ("solve site -o link.csv", "one of the inputs"),
        ("solve site -o gates.txt", "one of the inputs"),
        ("solve site --start-from plan.csv -o plan.csv", "one of the inputs"),
        ("resume run -o site/arrivals.csv", "one of the inputs"),
        ("report site plan.csv -o site/arrivals.csv", "one of the inputs"),
        ("report site plan.csv -o page.csv", "an HTML page"),
        ("report site plan.csv -o gates.txt", "one of the inputs"),
        ("line solve line.csv --period 30m -o line.csv", "one of the inputs"),
        ("junction route junction.json -o junction.json", "one of the inputs"),
        ("dispatch solve junction.json --delays delays.json -o delays.json", "one of the inputs"),
        ("dispatch export junction.json -o junction.json", "one of the inputs"),
        ("solve site -o run/plan.csv", "belongs to the run"),
        ("dispatch solve loop.json -o run/parse.json", "belongs to the run"),
        ("resume dispatched -o dispatched/parse.json", "needed by the run"),
        ("dispatch solve loop.json --run-dir new -o new/improve.json", "needed by the run"),
        ("dispatch solve loop.json --run-dir new -o new", "needed by the run"),
        ("solve site -o results/", "is a folder"),
        ("junction generate -o results/", "is a folder"),
        ("solve site -o plan.json", "would be a table"),
        ("dispatch solve loop.json -o solution.xlsx", "would be JSON"),
        ("export site plan.csv -o book.csv", "an Excel workbook"),
        ("generate -o site.zip", "would be a folder"),
    ],
)
def test_a_harmful_output_is_refused_before_the_work(shunter, desk, command, cause):
    before = contents(desk)
    outcome = shunter(*command.split())
    assert outcome.code == 2 and cause in outcome.err
    assert contents(desk) == before


def test_a_resumed_run_spares_the_other_files_that_it_read(shunter, desk):
    start = ("dispatch", "solve", "junction.json", "--delays", "delays.json")
    assert shunter(*start, "--iterations", 1, "-j", 1, "--run-dir", "new").code == 0
    assert "one of the inputs" in shunter("resume", "new", "-o", "delays.json").err


def test_a_run_does_not_move_in_over_a_users_page(shunter, desk):
    Path("mine").mkdir()
    Path("mine/report.html").write_text("mine")
    assert "would be overwritten" in shunter(*LINE, "--run-dir", "mine").err


@pytest.mark.parametrize(
    "command",
    [
        "resume run -o site/plan.csv",
        "resume run -o site/plan.xlsx",
        "resume run -o run/plan.csv",
        "resume run -o run/copy.csv",
        "report site run/plan.csv",
        "export site plan.csv -o site/book.xlsx",
    ],
)
def test_an_earlier_output_is_replaced(shunter, desk, command):
    assert [shunter(*command.split()).code for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(("name", "member"), [("t.xlsx", "xl/workbook.xml"), ("t.ZIP", "plan.csv")])
def test_a_plan_has_the_format_of_its_name_and_reads_back(shunter, desk, name, member):
    assert shunter("resume", "run", "-o", name).code == 0
    assert member in ZipFile(name).namelist()
    assert read_plan(name) == read_plan("plan.csv")

    cost = shunter(*LINE, "-o", name, "--json").json["cost"]
    assert shunter("line", "check", "line.csv", name, "--json").json["cost"] == cost


@pytest.mark.parametrize("name", ["plan", "plan.txt", "plan.sol", "plan.v2"])
def test_a_name_that_promises_no_format_is_accepted(shunter, desk, name):
    assert shunter("resume", "run", "-o", name).code == 0
    assert read_plan(name) == read_plan("plan.csv")


def test_a_plan_may_go_to_standard_output(shunter, desk, capfd):
    assert shunter("resume", "run", "-o", "/dev/stdout").code == 0
    assert Path("plan.csv").read_text() in capfd.readouterr().out


def test_a_short_row_goes_into_a_workbook(tmp_path):
    file_output(tmp_path / "t.xlsx", TABLE).write("time;train;\n06:00;2A10;\n# a remark\n")
    rows = CalamineWorkbook.from_path(tmp_path / "t.xlsx").get_sheet_by_index(0).to_python()
    assert rows == [["time", "train"], ["06:00", "2A10"], ["# a remark", ""]]


def test_names_that_look_like_formulas_or_numbers_survive_a_workbook(tmp_path):
    events = next(iter(read_plan(SITE_RUN / "plan.csv").schedules.values()))
    plan = Plan(schedules=dict.fromkeys(["=1+1", "007", 'a;"b"'], events))
    file_output(tmp_path / "t.xlsx", TABLE).write_by(lambda path: write_plan(plan, path))
    assert read_plan(tmp_path / "t.xlsx") == plan


@pytest.mark.parametrize("command", ["export site plan.csv -o old.xlsx", "report site plan.csv -o old.html"])
def test_an_old_file_survives_a_failed_write_and_hands_on_its_permissions(
    shunter, desk, monkeypatch, command
):
    old = Path(command.split()[-1])
    old.write_text("old")
    old.chmod(0o640)
    before = contents(desk)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", disk_full)
        assert f"{old}: No space left" in shunter(*command.split()).err
    assert contents(desk) == before

    assert shunter(*command.split()).code == 0
    assert old.stat().st_size > 1000 and stat.S_IMODE(old.stat().st_mode) == 0o640


@pytest.mark.parametrize("exists", [False, True])
def test_a_folder_is_whole_or_absent(tmp_path, exists):
    folder = tmp_path / "out"
    if exists:
        folder.mkdir(mode=0o700)
    with pytest.raises(OSError, match=r"No space left.*/out'"), folder_output(folder) as draft:
        (draft / "first.csv").write_text("1")
        disk_full(None)
    assert list(tmp_path.rglob("*")) == [folder] * exists

    with folder_output(folder) as draft:
        (draft / "first.csv").write_text("1")
    assert list(tmp_path.rglob("*")) == [folder, folder / "first.csv"]
    assert not exists or stat.S_IMODE(folder.stat().st_mode) == 0o700


def test_the_draft_of_a_killed_command_does_not_block_its_folder(tmp_path):
    killed = folder_output(tmp_path)
    (killed.__enter__() / "half.csv").write_text("1")
    with folder_output(tmp_path) as draft:
        (draft / "whole.csv").write_text("1")
    assert list(tmp_path.glob("*.csv")) == [tmp_path / "whole.csv"]
