import json
import shutil

import pytest

from shunter.errors import InputWarning
from shunter.junction import InputError, Plan, read_junction, read_plan, write_junction, write_plan
from shunter.junction.plan import Run
from tests.shunter.junction.tracks import line, train

STORED_JUNCTION = """{"format": "shunter-junction", "version": 1,
"sections": [{"id": "a", "length": 400, "speed_limit": 20}],
"blocks": [{"id": "A", "sections": ["a"]}], "routes": [{"id": "r", "blocks": ["A"]}],
"train_types": [{"id": "unit", "length": 100, "max_speed": 30, "acceleration": 1, "braking": 1}],
"trains": [{"id": "T", "train_type": "unit", "routes": ["r"], "entry": 5, "latest_exit": 60}]}"""
STORED_PLAN = """{"format": "shunter-junction-plan", "version": 1, "bound": 1,
"runs": [{"train": "T", "route": "r", "points": [[5, 0, 20], [25, 400, 20]]}]}"""


def test_version_1_opens_with_its_defaults(tmp_path):
    (tmp_path / "halt.json").write_text(STORED_JUNCTION)
    (tmp_path / "plan.json").write_text(STORED_PLAN)
    junction = read_junction(tmp_path / "halt.json")
    assert (junction.name, junction.safety.aspects, junction.trains[0].priority) == ("halt", 3, 1)
    assert read_plan(tmp_path / "plan.json").runs[0].exit == 25


def test_what_is_written_is_read_back(tmp_path):
    junction = line(train("Zürich", 0.1, stops=[{"station": "S", "dwell": 30}], penalties={"main": 0.25}))
    plan = Plan(runs=[Run(train="F1", flow="F", route="main", points=[(0, 0, 1 / 3), (1e-9, 2, 3)])], bound=2)
    write_junction(junction, tmp_path / "junction.json")
    write_plan(plan, tmp_path / "plan.json")
    assert (read_junction(tmp_path / "junction.json"), read_plan(tmp_path / "plan.json")) == (junction, plan)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('"version": 2', '"version": 3', "from a later shunter"),
        ('"aspects": 2', '"aspects": 1', "safety.aspects"),
        ('"id":"b","length":400.0', '"id":"b","length":-4', "sections[1].length"),
        ('"id":"y"', '"id":"y","speed":3', "sections[8].speed"),
        ('"id":"Sl"', '"id":"Sc"', "the name of an earlier one"),
        ('"train_type":"unit"', '"train_type":"unti"', 'did you mean "unit"'),
        ('["ab","ld","ef"]', '["ab","cd","ld"]', 'runs over "d" twice'),
        ('"routes":["main"]', '"routes":["across"]', 'passes no platform of "S"'),
        ('"entry":5.0', '"entry":5000', "before its entry"),
        ('"entry":5.0', '"entry":5,"entry_speed":25', "at 20.00 m/s at most"),
        ('"entry":5.0', '"entry":5,"penalties":{"main":1}', "less than the priority"),
        ('"entry":5.0', '"entry":5,"turnaround":{"train":"T"}', "must enter before"),
        ('"entry":5.0', '"entry":NaN', "finite"),
        ('"entry":5.0', '"entry":true', "not true or false"),
        ('"entry":5.0', '"entry":"noon"', '"noon" is not a time'),
        ('"entry":5.0', '"entry":5,"latest_entry":4', "before its entry"),
        ('"station":"S"}', '"station":"S","dwell":"4:20"}', "could be hours and minutes"),
        ('"station":"S"}', '"station":"S","arrival":8,"earliest_arrival":9}', "before its earliest arrival"),
        ('"id":"b","length":400.0', '"id":"b","length":true', "not true or false"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, complaint):
    path = tmp_path / "junction.json"
    write_junction(line(train("T", 5, stops=[{"station": "S"}])), path)
    before, found, after = path.read_text().partition(old)
    assert found
    path.write_text(before + new + after)
    with pytest.raises(InputError) as refusal:
        read_junction(path)
    assert f"junction.json line {len(before.splitlines())}: " in str(refusal.value)
    assert complaint in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("08:01:45", 28905), ("08:01:45.5", 28905.5), ("08:01", 28860), ("d2 00:10", 87000), ("90", 90)],
)
def test_a_time_may_be_written_as_on_a_clock(text, seconds):
    (read,) = line(train("T", text, "99:00", stops=[{"station": "S", "dwell": "1m30s"}])).trains
    assert (read.entry, read.latest_exit, read.stops[0].dwell) == (seconds, 99 * 3600, 90)


def test_too_many_trains_are_refused_before_they_are_parsed(tmp_path):
    (tmp_path / "big.json").write_text(json.dumps({**json.loads(STORED_JUNCTION), "trains": [{}] * 20_000}))
    with pytest.raises(InputError, match=r"trains: has 20,000 items; the limit is 5,000$"):
        read_junction(tmp_path / "big.json")


def test_a_plan_is_not_taken_for_a_junction(tmp_path):
    (tmp_path / "plan.json").write_text(STORED_PLAN)
    with pytest.raises(InputError, match='lacks "format": "shunter-junction"'):
        read_junction(tmp_path / "plan.json")


@pytest.fixture
def folder(tmp_path):
    """In the Munich layout: from In, a switch X leads over platform P or Q to a switch Y and Out."""
    edges = ["In A", "A X", "X P1", "X Q1", "P1 P2", "Q1 Q2", "P2 Y", "Q2 Y", "Y Out"]
    edges = [edge.split() for edge in edges]
    nodes = dict.fromkeys(vertex for edge in edges for vertex in edge)
    lines = [
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *(f'<key id="{name[0]}" attr.name="{name}"/>' for name in ("type", "length", "max_speed")),
        '<graph edgedefault="directed">',
        *(f'<node id="{it}"><data key="t">{0 if it in "XY" else 2}</data></node>' for it in nodes),
        *(
            f'<edge source="{a}" target="{b}"><data key="l">{250 if b == "Q1" else 200}</data>'
            f'<data key="m">{10 if b == "Q1" else 20}</data></edge>'
            for a, b in edges
        ),
        "</graph></graphml>",
    ]
    stops = [{"station": "S", "begin": 100, "end": 130}]
    files = {
        "network/successors_cpp.json": {str(tuple(e)): [it for it in edges if it[0] == e[1]] for e in edges},
        "routes/routes.json": {"T": [edge for edge in edges if "P" not in "".join(edge)]},
        "timetable/stations.json": {"S": [["P1", "P2"], ["Q1", "Q2"]]},
        "timetable/trains.json": {
            "T": {"length": 99, "max_speed": 30, "acceleration": 1, "deceleration": 0.9}
        },
        "timetable/schedules.json": {
            "T": {"entry": "In", "exit": "Out", "t_0": 5, "t_n": 300, "v_0": 0, "v_n": 15, "stops": stops}
        },
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(json.dumps(content, indent=1))
    (tmp_path / "network/tracks.graphml").write_text("\n".join(lines))
    return tmp_path


def test_a_munich_folder_has_sections_between_borders_and_alternative_routes(folder):
    junction = read_junction(folder)
    (read,) = junction.trains
    assert [junction.sections_of(route) for route in read.routes] == [
        ["In-A", "X", "Q1-Q2", "Y"],
        ["In-A", "X", "P1-P2", "Y"],
    ]
    turnout = junction.block["A>X>Q1"]
    assert (turnout.lengths, turnout.speed_limits) == ({"X": 450}, {"X": 10})
    assert (read.entry, read.latest_exit, read.entry_speed, read.exit_speed) == (5, 300, 0, 15)
    assert (read.stops[0].arrival, read.stops[0].departure, junction.train_types[0].braking) == (
        100,
        130,
        0.9,
    )


def change(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_the_general_layout_has_windows_weights_and_nulls(folder):
    stop = {"station": "S", "begin": [100, 200], "end": [145, 260], "min_stopping_time": 45}
    ends = {"entry": "In", "exit": "Out", "t_0": [5, 60], "t_n": [200, 400], "v_0": 0, "v_n": 15}
    (folder / "timetable/schedules.json").write_text(json.dumps({"T": {**ends, "stops": [stop]}}))
    (folder / "problem_data.json").write_text('{"lambda": 1, "train_weights": {"T": 6.5}}')
    (folder / "routes/routes.json").write_text("null")
    (read,) = read_junction(folder).trains
    assert (read.entry, read.latest_entry, read.earliest_exit, read.latest_exit) == (5, 60, 200, 400)
    assert [*read.stops[0].times.values(), read.stops[0].dwell] == [100, 200, 145, 260, 45]
    assert (read.priority, len(read.routes)) == (6.5, 2)

    (folder / "timetable/schedules.json").write_text(json.dumps({"T": {**ends, "stops": None}}))
    (folder / "timetable/stations.json").write_text("null")
    assert read_junction(folder).trains[0].stops == ()


def test_a_shared_network_and_durations_give_the_same_junction(folder, tmp_path_factory):
    root = tmp_path_factory.mktemp("data")
    newer = shutil.copytree(folder, root / "instances" / "set" / folder.name)
    (newer / "network.json").write_text('{"network": "Loop"}')
    change(newer / "timetable/schedules.json", '"end": 130', '"duration": 30')
    shutil.rmtree(newer / "network")
    with pytest.raises(InputError, match=r"network\.json line 1: .* has networks.Loop"):
        read_junction(newer)
    shutil.copytree(folder / "network", root / "networks" / "Loop")
    with pytest.warns(InputWarning, match="taken as fixed"):
        assert read_junction(newer) == read_junction(folder)


@pytest.mark.parametrize(("kind", "first"), [(1, "In-A"), (3, "A")])
def test_a_virtual_border_parts_sections_and_a_possible_one_does_not(folder, kind, first):
    change(folder / "network/tracks.graphml", '"A"><data key="t">2', f'"A"><data key="t">{kind}')
    junction = read_junction(folder)
    assert junction.sections_of(junction.trains[0].routes[0])[0] == first


def test_a_route_that_cannot_be_entered_so_fast_is_not_offered(folder):
    change(folder / "network/tracks.graphml", '"A"><data key="t">2', '"A"><data key="t">0')
    change(folder / "timetable/schedules.json", '"v_0": 0', '"v_0": 15')
    junction = read_junction(folder)
    assert [junction.sections_of(route)[1] for route in junction.trains[0].routes] == ["P1-P2"]


@pytest.mark.parametrize(
    ("name", "old", "new", "warning"),
    [
        (
            "timetable/schedules.json",
            '"v_0": 0',
            '"v_0": 0, "colour": 1',
            r"line \d+: T.colour: is not known",
        ),
        ("timetable/schedules.json", '"v_0": 0', '"v_0": 25', "25 m/s becomes 20.00 m/s"),
        ("routes/routes.json", '"T"', '"U"', "U: is not in schedules.json"),
        ("network/tracks.graphml", '<node id="A">', '<node id="A"><data key="headway">60</data>', "headways"),
    ],
)
def test_what_is_skipped_or_guessed_in_a_munich_folder_is_warned_of(folder, name, old, new, warning):
    change(folder / name, old, new)
    with pytest.warns(InputWarning, match=warning):
        read_junction(folder)


def test_graphml_saved_as_utf16_under_its_old_declaration_is_read(folder):
    before, path = read_junction(folder), folder / "network/tracks.graphml"
    path.write_text("<?xml version='1.0' encoding='UTF-8'?>" + path.read_text(), encoding="utf-16")
    assert read_junction(folder) == before


@pytest.mark.parametrize(
    ("name", "old", "new", "complaint"),
    [
        ("network/tracks.graphml", ">250<", ">long<", "tracks.graphml line 18: length"),
        ("network/tracks.graphml", "</graph>", "", "is not valid XML"),
        ("network/tracks.graphml", 'target="Out"', 'target="Off"', '"Off" is not a node'),
        ("routes/routes.json", '"Q2"', '"P2"', 'no edge from "Q1" to "P2"'),
        ("timetable/schedules.json", '"S"', '"Z"', '"Z" is not in stations.json'),
        ("timetable/schedules.json", '"t_n": 300', '"t_n": 1', "schedules.json line 2: T: latest_exit"),
        ("timetable/schedules.json", '"t_0": 5', '"t_0": [9, 5]', "its earliest time is after its latest"),
        ("timetable/trains.json", '"length": 99', '"length": true', "not true or false"),
        ("timetable/trains.json", '"T"', '"U"', "not in trains.json"),
    ],
)
def test_a_fault_in_a_munich_folder_is_named(folder, name, old, new, complaint):
    (folder / name).write_text((folder / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=complaint):
        read_junction(folder)
