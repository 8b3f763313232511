import pytest

from shunter.errors import InputError
from shunter.site.files import format_plan, read_plan, write_plan
from shunter.site.plan import Event, EventKind, Plan
from tests.shunter.site.files.halt import PLAN
from tests.shunter.tables.saving import put

EXPECTED = Plan(
    schedules={
        "Unit1": (
            Event(-120, EventKind.ENTER_SYSTEM, "Approach"),
            Event(-120, EventKind.ENTER_RESOURCE, "Approach", "B1"),
            Event(21_600, EventKind.ARRIVAL, "Quai 1", "", "In1"),
            Event(22_200, EventKind.BEGIN_DISJUNCTION, "Quai 1", "", "Unit2+Unit1"),
            Event(25_200, EventKind.BEGIN_MAINTENANCE, "Shed", "", "D"),
        ),
        "Spare1": (Event(172_860, EventKind.EXIT_SYSTEM, "Approach"),),
    }
)


@pytest.fixture
def read(tmp_path):
    return lambda text: read_plan(put(tmp_path / "plan.csv", text))


def test_reading_and_writing_agree_with_a_worked_example(read, tmp_path):
    plan = read(PLAN)
    assert plan == EXPECTED
    assert plan.schedules["Spare1"][0].kind is EventKind.EXIT_SYSTEM
    write_plan(EXPECTED, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_bytes() == PLAN.encode()


@pytest.mark.parametrize(
    ("old", "new"),
    [("EnterSystem", "entersystem"), ("B1", "b01"), (";D;", ";d;"), ("Unit2+Unit1", '"Unit2 + Unit1"')],
)
def test_loose_spelling(read, old, new):
    assert read(PLAN.replace(old, new)) == EXPECTED


def test_rows_need_not_be_grouped_and_are_never_sorted(read):
    header, *rows = PLAN.splitlines()
    plan = read("\n".join([header, rows[2], rows[5], rows[0]]))
    assert [event.time for event in plan.schedules["Unit1"]] == [21_600, -120]


def test_an_empty_plan_cancels_everything(read):
    assert read(format_plan(Plan())) == Plan()


def test_a_name_like_a_formula_stays_text_and_reads_back(read):
    plan = Plan(schedules={"=1": EXPECTED.schedules["Spare1"]})
    assert "\n'=1;" in format_plan(plan)
    assert read(format_plan(plan)) == plan


def test_every_fault_of_form_is_listed(read):
    with pytest.raises(InputError) as refusal:
        read(PLAN.replace("Arrival", "Arival").replace("B1", "C1").replace("d3 00", "d3 24"))
    time, event, gate = refusal.value.problems
    assert time.startswith('plan.csv line 7: time "d3 24:01:00" is not a time')
    assert event.startswith("plan.csv line 4") and event.endswith('(did you mean "Arrival"?)')
    assert gate.startswith('plan.csv line 3: gate "C1" is not a gate')
