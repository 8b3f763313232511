import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import BaseModel, TypeAdapter, ValidationError

from shunter.documents import Document, Real, Whole
from shunter.errors import InputError, InputWarning


class Fleet(BaseModel):
    lengths: list[Whole]
    name: str


def document(folder, content):
    path = folder / "fleet.json"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return Document(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_any_usual_encoding_is_read(tmp_path, encoding):
    text = '{"lengths": [1],\r\n"name": "Zürich"}'
    assert document(tmp_path, text.encode(encoding)).parse(Fleet) == Fleet(lengths=[1], name="Zürich")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"name": "]{",\n"lengths": [1,\n"long"]}', r"line 3: lengths\[1\]: .*integer"),
        ('\n{"lengths": []}', "line 2: name: Field required"),
        ('{"lengths": [],\n"name": "a",}', "line 2: is not valid JSON .remove the comma"),
        ("// fleet\n{}", "line 1: .*no comments"),
        ('{"lengths": [1,', "ends too soon"),
        (b"\x89PNG\r\n\x1a\n\0\xff" + b"x" * 99, "not text"),
        ('{"name": {"name": "{"},\n"lengths": [],\n"name": "b"}', 'line 3: "name" is given twice'),
        ('{"name": "",\r"lengths": [true]}', "line 2: .*not true or false"),
        ("[" + "0," * 4_000_000 + "0]", "limit of 4,000,000 values"),
        (json.dumps(dict.fromkeys(range(100_001))), "limit of 100,000 keys"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(11),
)
def test_a_fault_names_the_file_the_line_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"fleet.json.*{message}"):
        document(tmp_path, content).parse(Fleet)


def test_a_legacy_encoding_is_read_and_named(tmp_path):
    with pytest.warns(InputWarning, match='fleet.json: assumed Windows-1250, which gives "Łódź"'):
        assert document(tmp_path, '"Łódź"'.encode("cp1250")).data == "Łódź"


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(300 * 2**20)
    with pytest.raises(InputError, match="larger than the limit of 64 MB"):
        Document(tmp_path / "huge.json")


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize(("kind", "expected"), [(Whole, int), (Real, float)])
def test_any_number_counts_and_nothing_else(kind, expected, strict):
    for number in (300, 300.0, np.int64(300), np.float32(300), np.uint16(300)):
        value = TypeAdapter(kind).validate_python(number, strict=strict)
        assert (value, type(value)) == (300, expected)
    for other in (True, np.True_, float("nan"), float("inf"), None):
        with pytest.raises(ValidationError):
            TypeAdapter(kind).validate_python(other, strict=strict)


VALUES = st.recursive(
    st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner, max_size=3),
    max_leaves=6,
)


@given(before=st.lists(VALUES, max_size=3), other=VALUES)
def test_a_value_is_found_on_its_line(tmp_path_factory, before, other):
    text = json.dumps({"other": other, "rows": [*before, {"it": "the needle"}]}, indent=1)
    line = text[: text.index("the needle")].count("\n") + 1
    found = document(tmp_path_factory.mktemp("json"), text).describe(("rows", len(before), "it"), "why")
    assert f" line {line}: " in found
