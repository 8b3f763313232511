import pytest

from shunter.errors import InputError, InputWarning
from shunter.site.files import read_instance, validate_instance, with_parameters, write_instance
from shunter.site.instance import Instance, Parameters


def edited(instance, path, value):
    data = place = instance.model_dump(mode="json")
    *way, last = (int(key) if key.isdigit() else key for key in path.split("/"))
    for key in way:
        place = place[key]
    place[last] = value
    return Instance.model_validate(data)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("arrivals/In3/category", "Tram", 'arrivals entry 3 (In3): cat "Tram" is not a known category'),
        ("arrivals/In3/category", "Express ", 'would be read back from a file as "Express"'),
        ("arrivals/In3/id", "In4", '"In4" is filed under "In3"'),
        ("arrivals/In3/linked_departure", "", 'linkedDep "" would be read back'),
        ("arrivals/In3/time", 0, "must leave before its train comes back"),
        ("arrivals/In3/time", 2**31, "more than the limit"),
        ("arrivals/In3/max_dwell", -1, "must not be negative"),
        ("arrivals/In3/preferred_platforms", ["Quai 9"], '"Quai 9" is not a known platform'),
        ("departures/Out3/categories", ["Express", "Express"], "repeats"),
        ("resources/Yard/capacity", None, "capa is empty"),
        ("resources/Yard/length", 100, "is a yard, which has no length"),
        ("connections/0/neighbour/resource", "Gone", '"Gone" is not a known resource'),
        ("connections/0/gate/number", 1001, "above the limit of 1,000"),
        ("sequences/Spare", [], '"Spare" is empty'),
        ("joint_arrivals/Pair in", ["In1", "In9"], '"In9" is not a known arrival or departure'),
        ("joint_arrivals/Wrong", ["Out3"], '"Out3" belongs to "Wrong" here'),
        ("joint_arrivals/Second", ["In1"], '"In1" belongs to "Pair in" here'),
        ("reuses/0/arrival", "Out1", '"Out1" is not a known arrival'),
        ("closures/0/places", 2, "is not a yard"),
        ("imposed_moves/0/gate_a", -1, "is not a gate"),
        ("imposed_moves/0/resource", "Shed", "the closure of a track needs"),
        ("arrivals/In3/pinned_platform", "Yard", '"In3" is pinned to "Yard", which is not a platform'),
        ("arrivals/In3/pinned_departure", "Out33", 'not a departure (did you mean "Out3"?)'),
        ("arrivals/In3/through", True, "needs a pinned departure"),
        ("departures/Out3/other_sequences", ["Loop"], "which is not a sequence"),
        ("departures/Out3/lines", [{"resource": "Yard", "side": "A", "number": 1}], "not a gate at the"),
        ("resources/Throat/missing_routes", [["A1", "B99"]], "names a gate that it does not have"),
        ("resources/Throat/missing_routes", [["A1", "A1"]], "must end on the other side"),
        ("resources/Throat/empty_run_cost", 5, "is a track group, which has no empty_run_cost"),
        ("resources/Yard/empty_run_cost", -1, "must lie between 0 and"),
        ("parameters/max_late", -1, "must not be negative"),
        ("parameters/days", 367, "above the limit of 366"),
        ("parameters/dwell_cost", float("inf"), "is not a number"),
    ],
)
def test_an_edited_instance_is_refused(halt, path, value, message):
    with pytest.raises(InputError) as refusal:
        validate_instance(edited(halt, path, value))
    assert message in str(refusal.value)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("path", "value"),
    [("imposed_moves/0/gate_a", 99), ("arrivals/In3/time", 10**6), ("parameters/dwell_cost", 1.125)],
)
def test_what_is_merely_odd_passes_in_silence(halt, path, value):
    assert validate_instance(edited(halt, path, value)) is None


def test_a_parameter_has_two_names_everywhere(halt, tmp_path):
    changed = with_parameters(halt, {"platform_cost": 3, "maxLate": "3m", "strict": True, "retime_cost": 0})
    own = halt.parameters.model_dump(exclude={"platform_cost"})
    assert changed.parameters == Parameters(**own, platAsgCost=3, max_late=180, strict=True, retimeCost=0)
    write_instance(changed, tmp_path)
    table = tmp_path / "parameters.csv"
    assert "slack" not in table.read_text()
    table.write_text(table.read_text().replace("revTime", "reversal_time"))
    assert read_instance(tmp_path).parameters == changed.parameters


def test_writing_says_what_the_tables_cannot_hold(halt, tmp_path):
    with pytest.warns(InputWarning, match=r"leave out: pinned platforms \(1\)$"):
        write_instance(edited(halt, "arrivals/In3/pinned_platform", "Quai 1"), tmp_path)
