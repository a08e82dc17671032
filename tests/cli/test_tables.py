import sys

import pytest

from lbag.cli import tables

ROWS = [["[bold]Zürich", "1,100", ""], ["東京", "7", "0-3, 7"], ["e\u0301", "", "none"]]


@pytest.mark.parametrize("rows", [[], ROWS, [["two\nlines", "1", "a\ttab"]]])
def test_a_table_looks_as_rich_would_draw_it(rows, capsys):
    tables._print_with_rich([["Node", "km", "Free"], *rows], [False, True, False], 200)
    expected = capsys.readouterr().out

    tables.print_table(["Node", ">km", "Free"], rows)

    assert capsys.readouterr().out == expected


def test_a_table_is_folded_to_fit_a_terminal(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)

    tables.print_table(["Id"], [["x" * 30]])

    assert capsys.readouterr().out.split()[-2:] == ["x" * 20, "x" * 10]
