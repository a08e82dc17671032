"""The walk in docs/takeover.md: its commands run as written, and print what it shows."""

import doctest
import io
import re
import shlex
import shutil
import sys
from contextlib import redirect_stderr, redirect_stdout

import pytest

from lbag.cli import main
from tests.support.servers import ROOT, server_process

PAGE = ROOT / "docs" / "takeover.md"
EXAMPLE = ROOT / "examples" / "regional"
PROGRESS = re.compile(r"(?m)^[\d,]+ of [\d,]+ (steps|links)\b.*\n")  # A terminal shows a bar.
TIME = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d \S+")  # With its zone.


def steps_of(page):
    """Each command with what is shown under it, in which `...` stands for lines left out."""
    for block in re.findall(r"(?ms)^```console\n(.*?)^```", page):
        for step in re.split(r"(?m)^\$ ", block)[1:]:
            command, _, shown = step.partition("\n")
            yield shlex.split(command), shown


def printed_by(command, monkeypatch):
    monkeypatch.setattr(sys, "argv", command)
    terminal = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    with redirect_stdout(terminal), redirect_stderr(terminal), pytest.raises(SystemExit) as exit:
        main()
    printed = PROGRESS.sub("", terminal.buffer.getvalue().decode())
    assert exit.value.code == int("Not drained" in printed), printed
    return printed


def test_the_walk(tmp_path, monkeypatch):
    left_by_a_reader = shutil.ignore_patterns("*.db*", "*.html")
    shutil.copytree(EXAMPLE, tmp_path, ignore=left_by_a_reader, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    (serve, _), *steps = steps_of(PAGE.read_text(encoding="utf-8"))
    assert serve[:2] == ["lbag", "serve"]

    with server_process(*serve[2:]) as server:
        monkeypatch.setenv("LBAG_URL", server.url)
        for command, shown in steps:
            printed = printed_by(command, monkeypatch)
            texts = (" ".join(TIME.sub("TIME", text).split()) for text in (shown, printed))
            assert doctest.OutputChecker().check_output(*texts, doctest.ELLIPSIS), printed

    assert "What to buy" in (tmp_path / "plan.html").read_text(encoding="utf-8")
