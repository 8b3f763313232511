import pytest
from hypothesis import given
from hypothesis import strategies as st

from shunter.numerals import find_decimal_marks, format_number, parse_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("5,00E-05", 5e-5),
        ("5.0E-5", 5e-5),
        ("0,125", 0.125),
        (",5", 0.5),
        ("1200,00", 1200),
        ("1 200", 1200),
        ("1'200", 1200),
        ("1,200.50", 1200.5),
        ("1.200,50", 1200.5),
        ("1.200.000", 1_200_000),
    ],
)
def test_numbers_of_any_country(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["nan", "inf", "1_000", "1,2,3", "1.200.5", "12 00", "0x10", "9" * 5000])
def test_what_is_not_a_number(text):
    with pytest.raises(ValueError, match="is not a number"):
        parse_number(text)


def test_three_decimals_need_the_other_cells_to_settle_the_mark():
    assert parse_number("1,250", find_decimal_marks(["0,5", "1,250", "7"])) == 1.25
    for others in (["7"], ["1,000"], ["0.5"], ["0.5", "0,5"]):
        with pytest.raises(ValueError, match='write "1250" or "1,2500"'):
            parse_number("1,250", find_decimal_marks(others))


@given(st.floats(0, 1e9) | st.integers(0, 10**6).map(lambda n: n / 1000))
def test_what_is_written_reads_back_exactly(number):
    assert parse_number(format_number(number)) == number
