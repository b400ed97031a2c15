"""The server keeps each browser's work for eight hours, within its cap."""

import gc
import weakref

import pytest

from kfc_app.dashboard.work import files, history
from kfc_app.dashboard.work.choosing import choose
from kfc_app.dashboard.work.history import History
from kfc_app.dashboard.work.keeper import CROWDED_OUT, EXPIRED, MOST_BYTES, Keeper
from kfc_app.dashboard.work.sources import first_work
from kfc_core.errors import InputError
from tests.helpers import as_file

HOUR, SIZE = 3600, 1_000_000
ADDRESS = {"own_file": "1"}


class Server:
    def __init__(self, most_bytes=MOST_BYTES):
        self.now, self.open_tabs = 0, set()
        self.keeper = Keeper(self.open_tabs.__contains__, lambda: self.now, most_bytes)

    def visit(self, browser, uploads=1, stays=False):
        work = History(first_work())
        for number in range(uploads):
            work = work.after(files.add_table(table(f"{browser}{number}")))
        visit = self.keeper.new_visit(browser, f"tab of {browser}", work)
        visit.address = ADDRESS
        self.open_tabs.update([visit.tab] if stays else [])
        self.wait(1)
        return visit

    def wait(self, seconds):
        self.now += seconds
        self.keeper.sweep()


def table(name):
    return as_file(f"x,sex,note\n1,F,{name}\n2,M,{'a' * (SIZE // 2)}\n3,F,{'b' * (SIZE // 2)}\n")


def test_work_is_kept_for_eight_hours_for_its_own_browser_and_then_freed():
    server = Server()
    visit = server.visit("ours")
    file = weakref.ref(visit.history.work.space.files["people"])
    server.wait(8 * HOUR - 2)
    assert server.keeper.left_at("ours", ADDRESS) is visit
    assert server.keeper.left_at("theirs", ADDRESS) is server.keeper.latest_work("theirs") is None
    server.wait(2)
    gc.collect()
    assert (server.keeper.left_at("ours", ADDRESS), file()) == (None, None)
    assert server.keeper.why_gone("ours") == EXPIRED


def test_the_hours_count_from_when_the_tab_closes():
    server = Server()
    visit = server.visit("ours", stays=True)
    server.wait(20 * HOUR)
    server.open_tabs.clear()
    server.wait(7 * HOUR)
    assert server.keeper.latest_work("ours") is visit


def test_a_second_tab_gets_a_copy_and_forgetting_empties_both():
    server = Server()
    first, other = server.visit("ours", stays=True), server.visit("theirs")
    second = server.keeper.resume(first, "second tab")
    assert (second.history, second.number) == (first.history, 2) and second is not first
    server.keeper.forget("ours")
    assert not any(one.history.work.is_more_than_a_link for one in (first, second))
    assert (first.history.past, server.keeper.latest_work("theirs")) == ((), other)


def test_over_the_cap_undo_goes_first_then_the_oldest_work_and_never_an_open_tabs():
    server = Server(most_bytes=int(5.5 * SIZE))
    stays = server.visit("stays", stays=True)
    early = server.visit("early", uploads=3)
    server.visit("b", uploads=2)
    assert early.has_lost_undo
    assert (early.history.past, early.history.work.is_more_than_a_link) == ((), True)
    for number in range(20):
        server.visit(f"visitor {number}")
        assert server.keeper.nbytes <= 5.5 * SIZE
    assert server.keeper.why_gone("early") == CROWDED_OUT
    kept = [n for n in range(20) if server.keeper.latest_work(f"visitor {n}")]
    assert (kept, server.keeper.latest_work("stays")) == ([16, 17, 18, 19], stays)


def test_tabs_that_share_a_file_count_it_once():
    server = Server(most_bytes=int(2.5 * SIZE))
    other, ours = server.visit("theirs"), server.visit("ours", stays=True)
    for tab in ("second", "third"):
        server.open_tabs.add(tab)
        server.keeper.resume(ours, tab)
    server.wait(1)
    assert server.keeper.latest_work("theirs") is other


def test_a_file_that_the_open_tabs_leave_no_room_for_is_refused():
    server = Server(most_bytes=int(2.5 * SIZE))
    for browser in "ab":
        server.visit(browser, stays=True)
    visit = server.visit("late", uploads=0, stays=True)
    before, after = visit.history, visit.history.after(files.add_table(table("late")))
    with pytest.raises(InputError, match="the server keeps at most"):
        server.keeper.advance(visit, before, after)
    assert visit.history is before
    server.open_tabs.remove("tab of a")
    assert server.keeper.advance(visit, before, after)


def test_a_step_that_ends_after_forgetting_brings_nothing_back():
    server = Server()
    visit = server.visit("ours", stays=True)
    before, after = visit.history, visit.history.after(files.add_table(table("slow")))
    server.keeper.forget("ours")
    server.keeper.resume(visit, visit.tab)
    assert not server.keeper.advance(visit, before, after)
    assert not server.keeper.has_anything_to_forget("ours")


def test_an_upload_that_was_undone_is_still_there_to_forget():
    server = Server()
    visit = server.visit("ours")
    server.keeper.advance(visit, visit.history, visit.history.undone())
    assert server.keeper.has_anything_to_forget("ours")


def test_the_latest_work_is_that_which_was_changed_last():
    server = Server()
    first = server.visit("ours", stays=True)
    second = server.keeper.resume(first, "second")
    server.open_tabs ^= {first.tab, "second"}
    server.wait(HOUR)
    server.keeper.advance(second, second.history, second.history.after(choose({"k": 2})))
    assert server.keeper.latest_work("ours") is second


@pytest.mark.parametrize(("most_bytes", "steps"), [(int(4.5 * SIZE), 4), (SIZE // 2, 1)])
def test_undo_lets_go_of_old_files_but_never_of_the_last_step(monkeypatch, most_bytes, steps):
    monkeypatch.setattr(history, "MOST_BYTES", most_bytes)
    work, held = History(first_work()), []
    for number in range(8):
        held.append(weakref.ref(file := table(number)))
        work = work.after(files.add_table(file))
    gc.collect()
    assert len(work.past) == steps
    assert [file() is not None for file in held] == [n >= 7 - steps for n in range(8)]
