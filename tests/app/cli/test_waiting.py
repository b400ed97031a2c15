"""Progress and Ctrl-C, in a process of our own with a real terminal and real signals."""

import json
import os
import re
import select
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

from kfc_app.cli import main, progress_line
from kfc_core.errors import StoppedError
from kfc_core.study import analysis
from tests.helpers import ROOT

pty = pytest.importorskip("pty")
DISTRICT = [
    "cluster", str(ROOT / "data/synthetic_district.geojson"), "--current", "school today",
    "--counts", "lower income,middle income,higher income", "--goal", "segregation",
    "--max-changes", "5%", "--contiguous",
]  # fmt: skip
PRELUDE = """
import sys, time
from kfc_app.cli import main, progress_line, waiting
from kfc_core import progress
progress_line.QUIET_SECONDS = 0
"""
# One step that never comes back to Python, and takes no notice of the request to stop.
DEAF_WORK = """
def work(interruption):
    interruption.is_worth_waiting = {has_plan}
    progress.report("Busy\\x1b[2J")
    time.sleep(600)
waiting.wait_for(work)
"""


class Terminal:
    def __init__(self, code, *words, folder=None):
        self.screen, theirs = pty.openpty()
        self.process = subprocess.Popen(
            [sys.executable, "-c", PRELUDE + code, *words],
            stdout=subprocess.PIPE,
            stderr=theirs,
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        os.close(theirs)
        self.shown = ""

    def wait_to_see(self, pattern):
        deadline = time.monotonic() + 120
        while not re.search(pattern, self.shown):
            assert time.monotonic() < deadline, self.shown
            if select.select([self.screen], [], [], 1)[0]:
                self.shown += os.read(self.screen, 4096).decode(errors="replace")

    def ctrl_c(self):
        self.process.send_signal(signal.SIGINT)


@pytest.fixture
def terminal():
    opened = []

    def start(*arguments, **options):
        opened.append(Terminal(*arguments, **options))
        return opened[-1]

    yield start
    for one in opened:
        one.process.kill()
        one.process.communicate()
        os.close(one.screen)
        assert "Traceback" not in one.shown


def test_the_time_ticks_through_a_long_step_and_a_second_ctrl_c_quits(terminal):
    run = terminal(DEAF_WORK.format(has_plan=True))
    run.wait_to_see(r"0:00 Busy.*0:01 Busy")
    run.ctrl_c()
    run.wait_to_see("Ctrl-C again quits")
    assert run.process.poll() is None
    run.ctrl_c()
    assert run.process.wait(30) == -signal.SIGINT
    assert not {"\n", "\x1b"} & set(run.shown)


def test_with_no_plan_yet_ctrl_c_says_so_at_once(terminal):
    run = terminal(DEAF_WORK.format(has_plan=False))
    run.wait_to_see("Busy")
    run.ctrl_c()
    run.wait_to_see(r" \rkfc: stopped before there was a plan")
    assert run.process.wait(30) == 130


def test_ctrl_c_writes_the_best_plan_so_far(terminal, tmp_path):
    settings = {"format": "kfc-settings", "version": 4, "settings": {"search_rounds": 1000}}
    (tmp_path / "long.json").write_text(json.dumps(settings))
    flags = "--settings", "long.json", "--json", "--out", "rows.csv", "--report", "report.html"
    run = terminal("sys.exit(main())", *DISTRICT, *flags, folder=tmp_path)
    run.wait_to_see(r"Drawing zones \([1-9]")
    run.ctrl_c()
    found = json.loads(run.process.communicate(timeout=120)[0])
    run.wait_to_see(r"\rkfc: The search was cut short")
    assert (run.process.returncode, found["cut_short"]) == (0, True)
    rows = pd.read_csv(tmp_path / "rows.csv")
    people = rows.filter(like=" income").sum(axis=1)
    moved = people[rows["site"] != rows["school today"]].sum()
    assert 0 < found["switched"] == moved <= 0.05 * people.sum()
    assert "The search was stopped early" in (tmp_path / "report.html").read_text()


def test_a_plan_outlives_a_stop_in_the_solve_that_prices_it(monkeypatch, capsys):
    solve = analysis.solve

    def stopped_without_fairness(problem, *others):
        if not problem.asks_fairness:
            raise StoppedError("stopped")
        return solve(problem, *others)

    monkeypatch.setattr(analysis, "solve", stopped_without_fairness)
    table = str(ROOT / "data/synthetic_sixteen.csv")
    flags = "--features", "x,y", "--protected", "colour", "-k", "2", "--goal", "mean", "--json"
    assert main(["cluster", table, *flags]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["blind_objective"] <= found["objective"]


@pytest.mark.parametrize(("is_terminal", "quiet_seconds"), [(False, 0), (True, 600)])
def test_no_progress_in_a_pipe_or_a_short_run(capsys, monkeypatch, is_terminal, quiet_seconds):
    monkeypatch.setattr(progress_line, "QUIET_SECONDS", quiet_seconds)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    table = str(ROOT / "data/synthetic_sixteen.csv")
    assert main(["cluster", table, "--features", "x,y", "-k", "2", "--json"]) == 0
    printed = capsys.readouterr()
    assert (printed.err, json.loads(printed.out)["cut_short"]) == ("", False)
    assert signal.getsignal(signal.SIGINT) in (signal.default_int_handler, signal.SIG_IGN)
