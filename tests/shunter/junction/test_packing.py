import pytest

from shunter.errors import InputError
from shunter.junction.packing import Packing, SetPacking, check_packing, read_set_packing

TEXT = "2 3\n4 0.1 0.2\n2\n1 2\n2\n1 3\n"
PROBLEM = SetPacking(name="small", weights=(4, 0.1, 0.2), rows=((1, 2), (1, 3)))


def read(tmp_path, content):
    path = tmp_path / "small.dat"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_set_packing(path)


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\t"),
        "# two constraints\n\n" + TEXT,
    ],
)
def test_layout_and_encoding_mean_nothing(tmp_path, content):
    assert read(tmp_path, content) == PROBLEM


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: the file ends"),
        (TEXT[:-3], "line 6: the file ends before the end of the columns of constraint 2"),
        (TEXT + "\n7", 'line 8: "7" follows the last of the 2 constraints'),
        (TEXT.replace("1 3", "1 4"), 'line 6: the columns of constraint 2: "4" is not .* from 1 to 3'),
        (TEXT.replace("1 2", "0 2"), 'line 4: the columns of constraint 1: "0"'),
        (TEXT.replace("0.1", "nan"), 'line 2: the weight "nan" is not a number'),
        (TEXT.replace("0.1", "1e999"), "line 2: the weights add up"),
        (TEXT.replace("0.1", "0.1234567"), "line 2: .* more than 6 decimals"),
        ("-2 3", 'line 1: the numbers of constraints and columns: "-2"'),
    ],
)
def test_errors_name_the_line_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"small.dat {message}"):
        read(tmp_path, content)


def test_decimal_weights_add_exactly():
    verdict = check_packing(PROBLEM, Packing(chosen=(2, 3)))
    assert verdict.feasible and verdict.value == 0.3


@pytest.mark.parametrize(
    ("chosen", "message"),
    [((1, 3), "constraint 2 allows only one"), ((2, 2), "chosen 2 times"), ((0,), "no column 0")],
)
def test_the_checker_finds_each_fault(chosen, message):
    (violation,) = check_packing(PROBLEM, Packing(chosen=chosen)).violations
    assert message in violation
