import pytest

from shunter.errors import InputWarning
from shunter.site.files import slips, validate_instance
from shunter.tables.body import RUN_ON


@pytest.fixture
def read_warned(read_edited):
    """The instance, which the solver must be able to rely on, and the one warning that came with it."""

    def read(**edits):
        with pytest.warns(InputWarning) as warned:
            instance = read_edited(**edits)
        [warning] = warned
        validate_instance(instance)
        return instance, str(warning.message)

    return read


@pytest.mark.parametrize(
    ("kind", "edits"),
    [
        (
            slips.UNKNOWN_RESOURCE,
            {
                "gates": "Throat;B;5;Gone;A;1;\nGone;A;1;Throat;B;5;",
                "compCatRes": "Gone;Régio;",
                "imposedConsumptions": "Gone;d1 01:00:00;d1 02:00:00;;;;;",
            },
        ),
        (slips.UNKNOWN_PLATFORM, {"prefPlat": "In2;Quai 9;\nOut1;Yard;"}),
        (
            slips.UNKNOWN_CALL,
            {
                "prefPlat": "In9;Quai 1;",
                "compCatDep": "Out9;Régio;",
                "reuses": "In9;Out2;\nIn2;Out9;",
                "jointArrDep": "Pair in;In9;3;",
            },
        ),
        (
            slips.REPEATED_ROW,
            {"prefPlat": "In1;Quai 1;", "gates": "Approach;B;1;;;;", "parameters": "nbDays;2;"},
        ),
        (slips.UNKNOWN_PARAMETER, {"parameters": "author;someone;"}),
        (slips.EMPTY_CLOSURE, {"imposedConsumptions": "Shed;d1 01:00:00;d1 01:00:00;;;;;"}),
        (
            RUN_ON,
            {
                "parameters": ("\nuncovCost", "uncovCost"),
                "arrivals": ("\nIn3", "In3"),
                "yards": ("\n", ""),
                "gates": ("\nThroat;B;2", "Throat;B;2"),
            },
        ),
    ],
)
def test_slips_of_one_kind_are_mended_with_one_warning(halt, read_warned, kind, edits):
    instance, warning = read_warned(**edits)
    assert instance == halt
    assert warning.startswith(kind)
    assert " line " in warning


def test_absent_optional_tables_are_empty(read_warned):
    instance, warning = read_warned(reuses=None, prefPlat=None, imposedConsumptions=None)
    assert instance.reuses == instance.closures == instance.arrivals["In1"].preferred_platforms == ()
    assert all(name in warning for name in ("reuses", "prefPlat", "imposedConsumptions"))


def test_a_missing_uncovered_cost_is_1000(read_warned):
    instance, warning = read_warned(parameters=("uncovCost;700;", ""))
    assert instance.parameters.uncovered_cost == 1000
    assert "uncovCost is missing" in warning


def test_a_misspelt_preference_gets_the_nearest_name(read_warned):
    assert 'did you mean "Quai 2"' in read_warned(prefPlat="In2;Quay 2;")[1]


def test_reuses_that_share_a_call_both_count(read_warned):
    instance, warning = read_warned(reuses="In2;Out1;")
    assert len(instance.reuses) == 2
    assert warning.startswith(slips.SHARED_REUSE)


def test_an_imposed_move_keeps_gates_that_do_not_exist(read_warned):
    instance, warning = read_warned(imposedConsumptions=("B4;A2", "B14;A11"))
    assert (instance.imposed_moves[0].gate_a, instance.imposed_moves[0].gate_b) == (11, 14)
    assert "no gate B14 or A11" in warning


@pytest.mark.parametrize(
    ("edits", "reason"),
    [
        ({"arrivals": ("d2 07", "d3 07")}, 'arrivals.csv line 4: "In3" is at d3 07:00:00, outside'),
        ({"arrivals": ("07:00:00;Inbound", "07:00:00;Outbound")}, "does not connect the site's boundary"),
        ({"platforms": ("400", "199")}, '"In3" uses "Inbound", where no way to a platform allows'),
        ({"compCatRes": ("Approach;Express;", "")}, '"Out3" uses "Outbound", where no way'),
        (
            {"compCatRes": ("Approach;Express;", "")},
            'does not list its category for the track group "Approach"',
        ),
        ({"compCatDep": ("Out3;Express;", "")}, '"Out3" allows no category'),
        ({"departures": (";900;", ";4001;")}, '"Out3" requires more distance or time'),
        (
            {"initialTrains": ("Express;Yard", "Express;Shed")},
            '"Spare2" stands on "Shed", which does not allow',
        ),
        ({"singleTracks": ("300", "69")}, '"Spare1" is one train more than "Siding" has room for'),
        ({"imposedConsumptions": "Siding;d1 00:00:00;d1 01:00:00;;;;;"}, "shut at the start"),
    ],
)
def test_what_cannot_be_served_is_kept_with_a_warning(read_warned, edits, reason):
    instance, warning = read_warned(**edits)
    assert (len(instance.arrivals), len(instance.departures), len(instance.initial_trains)) == (3, 3, 2)
    assert warning.startswith(slips.UNSERVABLE)
    assert reason in warning


@pytest.mark.filterwarnings("error")
def test_shared_links_and_long_convoys_are_no_slips(read_edited):
    instance = read_edited(
        arrivals="\n".join(
            f"X{n};U{n};d2 09:00:00;Inbound;Long;Out3;Régio;0:05:00;0:09:00;1;1:00:00;" for n in range(70)
        ),
        jointArrDep="\n".join(f"Long;X{n};{100 - n};" for n in range(70)),
    )
    assert instance.joint_arrivals["Long"] == tuple(f"X{n}" for n in reversed(range(70)))
