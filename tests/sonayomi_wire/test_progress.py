"""Progress is a bar on a terminal, and a few plain lines in a log."""

import io
import sys
from itertools import count
from types import SimpleNamespace

from sonayomi_wire import progress
from sonayomi_wire.progress import with_progress


def with_clock(monkeypatch, step_seconds):
    ticks = count(0, step_seconds)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: next(ticks)))


def test_a_log_gets_ten_plain_lines_of_a_long_job(monkeypatch, capsys):
    with_clock(monkeypatch, 60)
    assert list(with_progress(range(5000), "reading", unit="file")) == list(range(5000))
    lines = capsys.readouterr().err.split("\n")
    assert lines[0] == "reading: 10% (500 of 5000 files) after 01:00"
    assert lines[9:] == ["reading: 100% (5000 of 5000 files) after 10:00", ""]


def test_a_log_gets_nothing_of_a_short_job(monkeypatch, capsys):
    with_clock(monkeypatch, 0)
    list(with_progress(range(5000), "reading", unit="file"))
    assert capsys.readouterr().err == ""


def test_a_terminal_gets_a_bar_and_no_lines(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    with_clock(monkeypatch, 60)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    list(with_progress(range(50), "reading", unit="file"))
    assert "\rreading: 100%|" in terminal.getvalue()
    assert "after" not in terminal.getvalue()
