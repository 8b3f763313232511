"""Whatever happens to a file, reading it gives a sound result or a refusal that names the file."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shunter.errors import InputError
from shunter.site.files import format_plan, read_instance, read_plan, validate_instance
from tests.shunter.site.files.halt import PLAN, TABLES, files
from tests.shunter.tables.saving import as_bundle, as_xls, as_xlsx, as_zip, put, rows_of

pytestmark = pytest.mark.filterwarnings("ignore::shunter.errors.InputWarning")

KNOWN_CELLS = sorted({cell for rows in (*TABLES.values(), rows_of(PLAN)) for row in rows for cell in row})
ODD_CELLS = ["", " ", "-1", "0", "1e99", "1,5", "nan", '"', "'=", "#", ";", "\n", "d0 00:00:00", "9" * 300]
CELLS = st.sampled_from(KNOWN_CELLS) | st.sampled_from(ODD_CELLS) | st.text(max_size=5)


def damage_rows(rng, rows, cell):
    row = rng.choice(rows)
    at = rng.randrange(len(row) or 1)
    match rng.randrange(7):
        case 0:
            row[at : at + 1] = [cell]
        case 1:
            row[at : at + 1] = rng.choice(rows)[at : at + 1]
        case 2:
            row.insert(at, cell)
        case 3:
            row.clear()
        case 4:
            rows.append(list(row))
        case 5:
            row += list(rng.choice(rows))
        case 6:
            for other in rows:
                del other[at : at + 1]


def damage_bytes(rng, content):
    content = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(content) + 1)
        size = rng.choice([0, 1, 1, 1, 4, 40, len(content)])
        content[at : at + size] = rng.randbytes(rng.choice([0, min(size, 40), min(size, 40), 1]))
    return bytes(content)


def joined(rows):
    return "\n".join(";".join(row) for row in rows)


def assert_sound_or_refused(path):
    try:
        instance = read_instance(path)
    except InputError as refusal:
        assert_clear(refusal, path)
    else:
        validate_instance(instance)


def assert_plan_or_refused(path):
    try:
        plan = read_plan(path)
    except InputError as refusal:
        assert_clear(refusal, path)
    else:
        assert read_plan(put(path, format_plan(plan))) == plan


def assert_clear(refusal, path):
    assert refusal.problems
    for problem in refusal.problems:
        place, cause = problem.split(": ", 1)
        assert path.name in place or ".csv" in place
        assert cause.isprintable()


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("damage") / "damaged"


RNG = st.randoms(use_true_random=True)


@settings(max_examples=200)
@given(RNG, st.lists(CELLS, min_size=1, max_size=3))
def test_damaged_tables(path, rng, cells):
    tables = {name: [list(row) for row in rows] for name, rows in TABLES.items()}
    for cell in cells:
        damage_rows(rng, rng.choice(list(tables.values())), cell)
    assert_sound_or_refused(put(path, as_zip({f"{name}.csv": joined(rows) for name, rows in tables.items()})))


@pytest.mark.parametrize(
    ("save", "examples"),
    [
        (lambda: as_zip(files()), 150),
        (lambda: as_bundle(TABLES).encode(), 150),
        (lambda: as_bundle(TABLES).encode("utf-16"), 50),
        (lambda: as_xls(TABLES), 20),
        (lambda: as_xlsx(TABLES), 20),
    ],
    ids=["zip", "bundle", "utf-16", "xls", "xlsx"],
)
def test_damaged_bytes(path, save, examples):
    content = save()

    @settings(max_examples=examples)
    @given(RNG)
    def run(rng):
        assert_sound_or_refused(put(path, damage_bytes(rng, content)))

    run()


@settings(max_examples=200)
@given(RNG, CELLS)
def test_damaged_plans(path, rng, cell):
    rows = rows_of(PLAN)
    damage_rows(rng, rows, cell)
    assert_plan_or_refused(put(path, joined(rows)))
    assert_plan_or_refused(put(path, damage_bytes(rng, PLAN.encode())))
