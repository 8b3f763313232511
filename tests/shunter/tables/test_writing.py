import csv
import errno
import io
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shunter.tables import format_table, write_text


def test_the_challenges_form():
    assert format_table([["a", "b"], ["x;y", ""]]) == 'a;b;\n"x;y";;\n'


def test_text_does_not_become_a_formula():
    text = format_table([["a", "b"], ["=1+1", "@x"], ["-5", "+a;b"]])
    assert text == "a;b;\n'=1+1;'@x;\n-5;\"'+a;b\";\n"


def test_a_full_disk_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "plan.csv"
    write_text(path, "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space left.*plan\.csv"):
        write_text(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.csv", "old")]


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "plan.csv")
    write_text(tmp_path / "link", "new")
    assert (tmp_path / "plan.csv").read_text() == "new"


@given(st.lists(st.lists(st.text('a;"\n ', max_size=3), min_size=1, max_size=3), max_size=3))
def test_every_cell_is_read_back_as_it_was(rows):
    read = csv.reader(io.StringIO(format_table(rows)), delimiter=";")
    assert [row[:-1] for row in read] == rows
