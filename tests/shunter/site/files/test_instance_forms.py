import pytest

from shunter.errors import InputError, InputWarning
from shunter.site.files import read_instance, validate_instance, write_instance
from shunter.site.generator import stand_in
from shunter.site.instance import Arrival, Closure, Connection, Gate, ImposedMove, Kind, Parameters, Resource
from tests.shunter.site.files.halt import TABLES, files
from tests.shunter.tables.saving import as_bundle, as_xls, as_xlsx, as_zip, put

pytestmark = pytest.mark.filterwarnings("error::shunter.errors.InputWarning")


def test_each_cell_reaches_its_field(halt):
    assert halt.parameters == Parameters(
        days=2,
        max_maintenance=3,
        junction_time=300,
        disjunction_time=240,
        reversal_time=180,
        min_assembly_time=600,
        min_resource_time=60,
        max_dwell_time=360,
        uncovered_cost=700,
        dwell_cost=0.5,
        platform_cost=13,
        distance_left_cost=0.25,
        time_left_cost=4e-5,
        junction_cost=11,
        disjunction_cost=12,
        reuse_cost=14,
    )
    assert halt.arrivals["In3"] == Arrival(
        id="In3",
        train="Unit3",
        time=31 * 3600,
        sequence="Inbound",
        linked_departure="Out3",
        category="Express",
        ideal_dwell=600,
        max_dwell=1800,
        distance_left=3000,
        time_left=50 * 3600,
    )
    assert halt.resources["Siding"] == Resource(
        id="Siding", kind=Kind.SINGLE_TRACK, categories=("Régio",), length=300, capacity=2
    )
    assert halt.arrivals["In1"].preferred_platforms == ("Quai 2", "Quai 1")
    assert halt.sequences["Inbound"] == ("Approach", "Throat")
    assert halt.joint_arrivals == {"Pair in": ("In2", "In1")}
    assert halt.joint_departures == {"Pair out": ("Out1", "Out2")}
    assert list(halt.initial_trains) == ["Spare2", "Spare1"]
    assert len(halt.connections) == 7
    assert Connection(gate=Gate(resource="Approach", side="B", number=1)) in halt.connections
    assert halt.closures[1] == Closure(resource="Yard", begin=0, end=86_400, places=3)
    assert halt.imposed_moves == (
        ImposedMove(resource="Throat", time=13 * 3600, entry_side="B", gate_a=2, gate_b=4),
    )


def inside(folder):
    return {f"{folder}/{name}": text for name, text in files().items()}


FORMS = {
    "flat zip": ("halt.zip", lambda: as_zip(files())),
    "zip of a folder": ("halt.ZIP", lambda: as_zip(inside("x") | inside("x/old") | inside("__MACOSX/x"))),
    "zip from Windows": ("halt.zip", lambda: as_zip({f"x\\{name}": text for name, text in files().items()})),
    "zip of a workbook": ("halt.zip", lambda: as_zip({"mine.xlsx": as_xlsx(TABLES)})),
    "folder in a folder": ("halt", lambda: inside("x")),
    "capitals": ("halt", lambda: {name.upper(): text for name, text in files().items()}),
    "other endings": ("halt", lambda: {f"{name}.txt": text for name, text in files().items()}),
    "one table a workbook": (
        "halt",
        lambda: files(yards=None) | {"yards.xlsx": as_xlsx({"1": TABLES["yards"]})},
    ),
    "litter": ("halt", lambda: files() | {"~$yards.xlsx": "", "._yards.csv": "\0", "inputData.csv": "old"}),
    "bundle": ("halt.csv", lambda: as_bundle(TABLES)),
    "bundle in a folder": ("halt", lambda: {"INPUTDATA.CSV": as_bundle(TABLES), "README.txt": "Hello"}),
    "bundle in one sheet": (
        "halt.xlsx",
        lambda: as_xlsx({"1": [line.split(";") for line in as_bundle(TABLES).splitlines()]}),
    ),
    "xlsx": ("halt.xlsx", lambda: as_xlsx(TABLES | {"Notes": [["Hello"]]})),
    "xls": ("halt.xls", lambda: as_xls(TABLES)),
    "decimal commas": (
        "halt",
        lambda: files(parameters=("0.25;\nremTCost;4.0E-5", "0,25;\nremTCost;4,00E-05")),
    ),
}


@pytest.mark.parametrize(("name", "content"), FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_instance(halt, tmp_path, name, content):
    assert read_instance(put(tmp_path / name, content())) == halt


def test_nothing_is_extracted_from_an_archive(halt, tmp_path, monkeypatch):
    archive = put(tmp_path / "in" / "halt.zip", as_zip(inside("..")))
    monkeypatch.chdir(archive.parent)
    assert read_instance(archive) == halt
    assert sorted(tmp_path.rglob("*")) == [archive.parent, archive]


def test_of_two_bundles_the_user_hears_which_is_read(halt, tmp_path):
    folder = put(tmp_path / "halt", {"inputData.csv": as_bundle(TABLES), "inputData.xls": ""})
    with pytest.warns(InputWarning, match='reading "inputData.csv"'):
        assert read_instance(folder) == halt


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({}, "holds no tables"),
        (inside("a") | inside("b"), 'tables in 2 folders, such as "a", "b"'),
        (files() | {"yards.txt": ""}, "yards.csv: yards.txt holds the same table"),
        (files()["arrivals.csv"], "not a whole set of tables"),
        (as_bundle(TABLES) + as_bundle({"yards": TABLES["yards"]}), "a second table yards"),
    ],
    ids=["empty", "two folders", "two files", "one table", "two sections"],
)
def test_unclear_sources_are_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_instance(put(tmp_path / "halt", content))


def test_a_missing_path_and_a_broken_link_are_refused(tmp_path):
    with pytest.raises(InputError, match="nowhere: no such file or folder"):
        read_instance(tmp_path / "nowhere")
    folder = put(tmp_path / "halt", files(yards=None))
    (folder / "yards.csv").symlink_to(tmp_path / "nowhere")
    with pytest.raises(InputError, match=r"yards\.csv: no such file"):
        read_instance(folder)


def test_what_is_written_reads_back(halt, tmp_path):
    write_instance(halt, tmp_path / "new" / "halt")
    assert read_instance(tmp_path / "new" / "halt") == halt


@pytest.mark.parametrize("name", ["=SUM(1)", "#1", 'a "b"; c', "-5", "idPlatform"])
def test_odd_names_survive_writing(halt, tmp_path, name):
    escaped = name.replace('"', '\\"')
    odd = type(halt).model_validate_json(halt.model_dump_json().replace("Quai 1", escaped))
    write_instance(odd, tmp_path / "halt")
    assert read_instance(tmp_path / "halt") == odd


def test_a_generated_site_is_valid_and_reads_back(tmp_path):
    site = stand_in("B1")
    validate_instance(site)
    write_instance(site, tmp_path)
    assert read_instance(tmp_path).model_copy(update={"name": site.name}) == site
