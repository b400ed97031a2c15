"""Random walks over the actions. After each step, the promises are checked against a ledger.

The ledger is the test's own record of what the visitor chose, by the names of blocks and sites.
"""

import random
from collections import Counter, defaultdict
from copy import deepcopy
from dataclasses import dataclass, field, replace

import numpy as np
import pytest

from kfc_app.cache import Cache
from kfc_app.dashboard.work import editing, files, pinning, sources
from kfc_app.dashboard.work.choosing import choose
from kfc_app.dashboard.work.closing import take_up
from kfc_app.dashboard.work.pins import pinned_now
from kfc_app.dashboard.work.value import UPLOAD
from kfc_core.errors import InputError
from kfc_core.model.result import BROUGHT
from kfc_core.reading.reader import File
from tests.app.dashboard.work.district import (
    SITES,
    TABLES,
    TRAVEL,
    Visitor,
    locks_by_block,
    zones_by_block,
)

WALKS, STEPS = 2_000, 6
JOBS = "groups", "sites", "plan"
# Each choice's values, and the word by which a message must name it.
CHOICES = {
    "delta": ([0.6, 0.9], "δ"),
    "seed": ([1], "seed"),
    "capacity": ([None, "seats"], "seats"),
    "max_distance": ([50.0], "longest"),
    "close_sites": ([("Ash",)], "closing “Ash”"),
    "keep_sites": ([("Oak",)], "keeping “Oak”"),
    "missing": ([("proposal=99",)], "“proposal=99”"),
}


@dataclass
class JobLedger:
    chosen: dict = field(default_factory=dict)
    unit: str | None = None  # of max_distance
    locks: dict = field(default_factory=dict)  # each block's site
    edited: dict | None = None  # each block's zone


@dataclass
class Ledger:
    jobs: dict = field(default_factory=lambda: defaultdict(JobLedger))
    pins: dict = field(default_factory=dict)  # each block's zone, by the pin's name


@dataclass
class Seen:
    """A job as a visitor would find it. Where the data cannot be used, little is seen."""

    settings: object
    columns: set
    sites: set | None = None
    unit: str | None = None
    blocks: set | None = None
    locks: dict | None = None
    plan: dict | None = None


def look(space, key):
    at = replace(space, job=key)
    seen = Seen(at.settings, set())
    try:
        seen.columns = set(space.study.table(at.settings).columns)
        dataset = space.study.dataset(at.settings)
        seen.sites, seen.unit = set(dataset.sites.keys if dataset.sites else ()), dataset.unit
        if "block" in seen.columns:
            seen.blocks = set(dataset.table.column("block").text.to_pylist())
            seen.locks = locks_by_block(space, at.settings)
            seen.plan = zones_by_block(at.on_screen()) if at.plan else {}
    except InputError:
        pass
    return seen


def has_its_subject(name, value, ledger, seen):
    """None where that cannot be told."""
    if name == "missing":
        return "proposal" in seen.columns if seen.columns else None
    if name in ("delta", "seed") or value is None:
        return True
    if seen.sites is None or name == "capacity":
        return None
    return ledger.unit == seen.unit if name == "max_distance" else value[0] in seen.sites


class Walk:
    def __init__(self, history, ledger, seed, tally):
        self.visitor, self.rng, self.tally = Visitor(history=history), random.Random(seed), tally
        self.ledger, self.earlier, self.log = deepcopy(ledger), [], []
        self.seen = self.look_everywhere()

    @property
    def space(self):
        return self.visitor.history.work.workspaces[UPLOAD]

    @property
    def mine(self):
        return self.ledger.jobs[self.space.job]

    def look_everywhere(self):
        return {key: look(self.space, key) for key in self.space.jobs}

    def step(self):
        moves = [self.choose] * 4 + [self.switch, self.upload, self.edit] * 3
        moves += [self.pin, self.pin, self.bring, self.open_pin, self.start_over, self.header_row]
        moves += [self.undo, self.reopen, self.damaged_project, self.look_at_an_example]
        moves += [self.close_any, self.take_up, self.take_up]
        move, before, seen = self.rng.choice(moves), self.visitor.history, self.seen
        ledger, job, self.subject = deepcopy(self.ledger), self.space.job, set()
        self.log.append(move.__name__)
        try:
            move()
        except InputError:
            assert self.visitor.history is before
            self.ledger = ledger
            return
        self.seen = self.look_everywhere()
        if move != self.undo and self.visitor.history is not before:
            self.earlier.append((ledger, before.work, len(before.past)))
            self.check_losses_are_named(ledger, seen, job)
        in_one_job = self.choose, self.close_any, self.take_up, self.edit, self.start_over
        if move in (*in_one_job, self.switch, self.pin, self.bring):
            self.check_other_jobs_are_as_they_were(seen, job if move != self.switch else None)
        self.check_choices_last()
        self.check_pins()

    def do(self, action):
        self.log.append(action.label)
        self.visitor.do(action)

    def choose(self):
        name = self.rng.choice(list(CHOICES))
        value, self.subject = self.rng.choice(CHOICES[name][0]), {name}
        self.do(choose({name: value}))
        self.mine.chosen[name] = value
        if name == "max_distance":
            self.mine.unit = self.seen[self.space.job].unit
            if self.mine.unit is None:
                del self.mine.chosen[name]

    def close_any(self):
        if self.space.job == "plan":  # no other job offers it
            self.do(choose({"close_any": 1}))

    def take_up(self):
        analysis = self.space.on_screen()
        if not analysis.result.runners_up:
            return
        choice = self.rng.choice(analysis.result.runners_up)
        self.subject = {"close_sites", "keep_sites"}
        self.do(take_up(analysis.dataset, choice))
        shown = self.space.on_screen().result
        assert set(shown.center_indices) == set(choice.center_indices) and not shown.runners_up
        for name in self.subject:  # it only adds to these lists
            assert set(analysis.settings.get(name)) <= set(self.space.settings.get(name))
            self.mine.chosen.pop(name, None)
        self.tally["choices taken up"] += 1

    def header_row(self):
        self.do(choose({"header_row": None if self.space.settings.reading.header_row else 2}))

    def switch(self):
        self.do(sources.switch_job(self.rng.choice(JOBS)))

    def upload(self):
        kind, versions = self.rng.choice([("people", TABLES), ("sites", SITES), ("travel", TRAVEL)])
        self.log.append(version := self.rng.choice(list(versions)))
        file = versions[version]
        self.do(files.add_table(file) if kind == "people" else files.set_file(kind, file))

    def edit(self):
        analysis = self.space.on_screen()
        zones, self.subject = zones_by_block(analysis), {"plan", "locks"}
        row, zone = self.rng.randrange(len(zones)), self.rng.choice(sorted({*zones.values()}))
        block, locks = list(zones)[row], self.seen[self.space.job].locks
        self.do(editing.give(np.array([row]), zone))
        self.mine.edited = zones | {block: zone} if zones[block] != zone else None
        if analysis.dataset.sites and zone in analysis.dataset.sites.keys:
            self.mine.locks = locks | {block: zone}

    def start_over(self):
        self.do(editing.start_over())
        self.mine.locks, self.mine.edited, self.subject = {}, None, {"plan", "locks"}

    def pin(self):
        zones, name = zones_by_block(self.space.on_screen()), f"pin {self.rng.random()}"
        self.do(pinning.pin_on_screen(name))
        self.ledger.pins[name] = zones

    def bring(self):
        table = self.space.study.table(self.space.settings)
        self.do(pinning.bring_column("proposal"))
        cells = (table.column(name).text.to_pylist() for name in ("block", "proposal"))
        self.ledger.pins[list(self.space.pins)[-1]] = dict(zip(*cells, strict=True))

    def open_pin(self):
        if self.ledger.pins:
            name = self.rng.choice(list(self.ledger.pins))
            self.do(pinning.open_pin(name))
            shown = zones_by_block(self.space.on_screen())
            assert agree(shown, self.ledger.pins[name])
            self.mine.edited = None
            if not name.startswith("proposal"):  # a brought plan replaces no setting and no lock
                self.ledger.jobs[self.space.job] = JobLedger()

    def reopen(self):
        """What was in force is in force again. What was set aside is not in a project."""
        self.do(files.add_table(self.visitor.project()))
        for key, now in self.look_everywhere().items():
            then, ledger = self.seen[key], self.ledger.jobs[key]
            assert (now.settings, now.plan) == (then.settings, then.plan)
            ledger.chosen = {
                n: v for n, v in ledger.chosen.items() if v and now.settings.get(n) == v
            }
            ledger.locks, ledger.edited = now.locks or {}, ledger.edited and now.plan
            ledger.unit = ledger.unit if now.unit else ledger.chosen.pop("max_distance", None)
        self.ledger.jobs = defaultdict(JobLedger, {k: self.ledger.jobs[k] for k in self.space.jobs})
        self.ledger.pins = {
            name: {block: zones[block] for block in zones.keys() & self.seen[self.space.job].blocks}
            for name, zones in self.ledger.pins.items()
            if name in self.space.pins and self.seen[self.space.job].blocks
        }

    def damaged_project(self):
        self.do(files.add_table(File("cut.kfc", self.visitor.project().data[:300])))
        raise AssertionError("it opened")

    def look_at_an_example(self):
        for source in ("sixteen", UPLOAD):
            self.do(sources.show_source(source))

    def undo(self):
        if self.earlier:
            self.ledger, work, steps = self.earlier.pop()
            while len(self.visitor.history.past) > steps:
                self.visitor.undo()
            now = self.visitor.history.work
            assert (now.source, now.workspaces) == (work.source, work.workspaces)
            self.tally["undone"] += 1

    def check_choices_last(self):
        for key, seen in self.seen.items():
            ledger = self.ledger.jobs[key]
            for name, value in ledger.chosen.items():
                if has_its_subject(name, value, ledger, seen):
                    assert seen.settings.get(name) == value, (key, name)
                    self.tally["choices kept"] += 1
            if seen.locks is not None and seen.sites:
                due = {
                    b: s for b, s in ledger.locks.items() if b in seen.blocks and s in seen.sites
                }
                assert due.items() <= seen.locks.items(), key
                self.tally["locks kept"] += len(due)
            if ledger.edited and seen.plan is not None:
                is_on_sites = set(ledger.edited.values()) <= seen.sites or not seen.sites
                if is_on_sites and len(seen.blocks & ledger.edited.keys()) >= 6:
                    assert agree(seen.plan, ledger.edited), key
                    self.tally["edits kept"] += 1

    def check_losses_are_named(self, ledger, seen_before, job):
        said = " ".join(self.visitor.history.lost)
        for key, then in seen_before.items():
            now, had = self.seen.get(key), ledger.jobs[key]
            subject, words = self.subject if key == job else set(), []
            for name, value in had.chosen.items():
                is_gone = now is None or now.settings.get(name) != value
                if then.settings.get(name) == value and is_gone and name not in subject:
                    words.append(CHOICES[name][1])
            if now and then.locks and now.locks is not None and "locks" not in subject:
                words += ["lock"] if then.locks.items() - now.locks.items() else []
            if now and had.edited and then.plan and now.plan == {} and "plan" not in subject:
                words.append("your edited plan")
            if " more." not in said:  # a long list is cut short
                assert all(word in said for word in words), (key, words, said)
            self.tally["losses named"] += len(words)

    def check_other_jobs_are_as_they_were(self, seen_before, job):
        for key, then in seen_before.items():
            assert key == job or self.seen[key] == then, key

    def check_pins(self):
        assert self.ledger.pins.keys() <= self.space.pins.keys()
        for name, zones in self.ledger.pins.items():
            pin = self.space.pins[name]
            try:
                now = pinned_now(self.space, pin)
                measured = zones_by_block(self.space.study.analyse(now.settings, now.plan))
            except InputError as error:
                # A brought plan has no settings of its own, and is measured in the job at hand.
                job = self.space.job if pin.plan and pin.plan.origin == BROUGHT else pin.job
                assert not fits_the_files(pin, zones, self.seen.get(job)), (name, error)
                self.tally["pins refused"] += 1
                continue
            assert agree(measured, zones), name
            self.tally["pins under new files" if now.has_new_files else "pins kept"] += 1


def fits_the_files(pin, zones, seen):
    """Whether the files have all that the pinned plan needs, so that it may not be refused."""
    if seen is None or not seen.blocks or not seen.blocks <= zones.keys():
        return False
    if not seen.sites:
        return not pin.settings.get("capacity")  # seats are a column of the sites' file
    return {zones[block] for block in seen.blocks} <= seen.sites


def agree(found, expected):
    """On the blocks that both have."""
    blocks = found.keys() & expected.keys()
    return bool(blocks) and all(found[block] == expected[block] for block in blocks)


class EndlessCache(Cache):
    """It never fills up, and also remembers which questions were refused."""

    def __init__(self):
        super().__init__(max_bytes=0, max_entries=0)
        self.refusals = {}

    def _is_over(self):
        return False

    def __call__(self, key, make, nbytes):
        def make_once():
            if key not in self.refusals:
                try:
                    return make()
                except InputError as error:
                    self.refusals[key] = error
            raise self.refusals[key].with_traceback(None)

        return super().__call__(key, make_once, nbytes)


@pytest.fixture
def starts(monkeypatch):
    """The walks share one cache, since they meet the same few problems again and again."""
    shared = EndlessCache()
    monkeypatch.setattr(sources, "Cache", lambda *_: shared)
    visitors = [Visitor(job) for job in JOBS]
    visitors[2].choose(max_changes=0.5, max_size_change=None, max_detour=None)
    for visitor in visitors[:2]:
        visitor.choose(k=2, delta=0.8)
    return [(visitor.history, Ledger()) for visitor in visitors]


def test_no_walk_loses_a_choice_mixes_up_jobs_or_changes_a_pinned_plan(starts):
    """Most walks start where an earlier one ended, so that work piles up."""
    tally, rng = Counter(), random.Random(0)
    for seed in range(WALKS):
        walk = Walk(*rng.choice(starts), seed, tally)
        try:
            for _ in range(STEPS):
                walk.step()
        except Exception as error:
            error.add_note(f"Walk {seed}: {walk.log}")
            raise
        if all(seen.blocks for seen in walk.seen.values()) and len(starts) < 60:
            starts.append((walk.visitor.history.without_steps(), walk.ledger))
    assert tally.pop("choices taken up") > 20
    assert len(tally) == 8 and min(tally.values()) > 200, tally
