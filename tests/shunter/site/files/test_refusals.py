import pytest

from shunter.errors import InputError

# Each mistake gives exactly one problem: nothing that merely follows from it is listed.
MISTAKES = [
    (
        "arrivals",
        ("d2 07:00:00", "d1 25:10"),
        'arrivals.csv line 4: arrTime "d1 25:10" is not a time; write it like "d2 01:10:00"',
    ),
    (
        "arrivals",
        ("Express", "Expres"),
        'line 4: cat "Expres" is not a known category (did you mean "Express"?)',
    ),
    ("arrivals", ("Out3", "Out7"), 'linkedDep "Out7" is not a known departure'),
    ("arrivals", ("Out3", "In1"), 'linkedDep "In1" is not a known departure'),
    ("arrivals", ("d2 07:00:00", "d1 12:00:00"), "must leave before its train comes back"),
    ("arrivals", ("In3", "In1"), 'line 4: idArrival "In1" is already used at arrivals.csv line 2'),
    ("arrivals", ("Unit3", "Spare1"), 'idTrain "Spare1" is already used at arrivals.csv line 4'),
    ("arrivals", ("Unit3", "A+B"), 'holds a "+"'),
    ("arrivals", ("d1 06:00:00", "d1 06:01:00"), 'though both belong to "Pair in"'),
    ("arrivals", ("Pair in", ""), '"In1" belongs to "Pair in" here, but has jointArr ""'),
    ("arrivals", ("linkedDep", "link"), "line 1: column linkedDep is missing"),
    ("departures", ("12:00:00;Outbound", "12:00:00;outbound"), 'known sequence (did you mean "Outbound"?)'),
    ("departures", "In3;d1 12:00:00;Outbound;;0:20:00;1:00:00;9;7:00:00;", '"In3" is already used'),
    ("departures", None, "halt: table departures is missing"),
    ("trainCategories", None, "table trainCategories is missing"),
    ("trainCategories", ("idCategory", "name"), "column idCategory is missing"),
    ("trainCategories", (";70;", ";0;"), "must be at least 1"),
    ("yards", "Shed;3;", 'yards.csv line 3: idYard "Shed" is already used at facilities.csv line 2'),
    ("facilities", (";D;", ";X;"), 'type "X" is not one of D, T'),
    ("gates", "Throat;B;5;Yard;A;2;", "but no row leads back from there"),
    ("gates", "Throat;B;5;Yard;A;1;", 'but at gates.csv line 10 that leads to gate B2 of "Throat"'),
    ("gates", "Throat;B;5;Throat;B;5;", "leads to itself"),
    ("gates", "Throat;B;5;Yard;;;", "needs its neighbour's resource, side and index"),
    ("gates", "Throat;B;4;;;;", "is already listed at gates.csv line 13"),
    ("gates", "Shed;A;2;;;;", "a track has at most one"),
    ("gates", ("Yard;A;1;Throat", "Yard;C;1;Throat"), 'side "C" is not one of A, B'),
    ("arrDepSequences", "Inbound;Yard;3;", '"Yard" is not a known track group'),
    ("arrDepSequences", "Inbound;Throat;1;", 'rank 1 of "Inbound" is already taken'),
    ("initialTrains", ("Yard", "Throat"), '"Throat" is not a known track or yard'),
    ("compCatDep", "Out1;Tram;", '"Tram" is not a known category'),
    ("compCatRes", "Yard;Tram;", '"Tram" is not a known category'),
    ("jointArrDep", ("In1;2", "In1;1"), 'position 1 of "Pair in" is already taken'),
    ("jointArrDep", "Pair in;In1;3;", '"In1" already has a position'),
    ("jointArrDep", ("Pair in;In1;2;", ""), "has no position for this call"),
    ("imposedConsumptions", ("15:00", "13:00"), "end is before beg"),
    ("imposedConsumptions", (";3;", ";;"), "imposed use of a yard needs nb"),
    ("imposedConsumptions", ("B4", "A1"), "A1 and A2 are on the same"),
    ("imposedConsumptions", ("Throat;;", "Throat;d1 01:00:00;"), "a move over a track group has no beg"),
    ("parameters", ("uncovCost", "uncovCots"), 'is not a parameter (did you mean "uncovCost"?)'),
    ("parameters", ("nbDays", "horizon"), 'nbDays is missing; add a row for it, or correct "horizon"'),
    ("parameters", "nbDays;3;", 'nbDays is "3" here but "2" above'),
    ("parameters", ("700", "1,000"), 'uncovCost "1,000" is ambiguous'),
    ("parameters", ("700", "-1"), "must lie between 0 and"),
    ("parameters", ("700", "NaN"), "is not a number"),
    ("parameters", ("700", ""), "line 17: value is empty"),
]


@pytest.mark.parametrize(("table", "edit", "message"), MISTAKES)
def test_one_mistake_gives_one_problem(read_edited, table, edit, message):
    with pytest.raises(InputError) as refusal:
        read_edited(**{table: edit})
    [problem] = refusal.value.problems
    assert message in problem


def test_every_problem_is_listed_at_once(read_edited):
    with pytest.raises(InputError) as refusal:
        read_edited(
            arrivals=("Express", "Tram"),
            departures=(";900;", ";far;"),
            yards="\0",
            gates="Shed;A;2;;;;",
            compCatDep=None,
        )
    assert sorted(problem.partition(":")[0] for problem in refusal.value.problems) == [
        "arrivals.csv line 4",
        "departures.csv line 4",
        "gates.csv line 15",
        "halt",
        "yards.csv line 3",
    ]


def test_joint_calls_cannot_do_without_their_positions(read_edited):
    with pytest.raises(InputError, match="add a row to jointArrDep"):
        read_edited(jointArrDep=None)
