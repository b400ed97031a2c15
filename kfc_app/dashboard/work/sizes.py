"""The memory that a visitor's work takes: its files, its plans and its locks."""

from collections.abc import Iterator

from kfc_app.dashboard.work.value import Basis, Work, Workspace
from kfc_core.reading.reader import File
from kfc_core.study.plans import Plan
from kfc_core.study.settings import Settings

SETTINGS_BYTES = 20_000  # a generous guess at the settings of one step of the history
LOCK_BYTES = 120  # a lock is a pair of a number and a name

LargeObject = File | Basis | Plan | Settings | None


def holdings(work: Work) -> dict[int, int]:
    """The bytes of each large object, by its `id`, so that what is shared can count once."""
    held = {id(work): SETTINGS_BYTES}
    for space in work.workspaces.values():
        for large in _large_objects(space):
            held |= _holdings_of(large)
        for job in space.jobs.values():
            locks = job.choices.get("locks", ())
            held[id(locks)] = LOCK_BYTES * len(locks)
    return held


def _large_objects(space: Workspace) -> Iterator[LargeObject]:
    yield from space.files.values()
    for job in space.jobs.values():
        yield from (job.locks_basis, job.in_force.settings, job.in_force.plan)
        if job.held:
            yield from (job.held.plan, job.held.basis)
    for pin in space.pins.values():
        yield from (pin.settings, pin.basis, pin.plan, pin.file)


def _holdings_of(large: LargeObject) -> dict[int, int]:
    match large:
        case File(data=data):
            return {id(data): len(data)}
        case Basis(people=people):
            return _holdings_of(people)
        case Plan(zones=zones, settings=settings, blind=blind):
            return {id(zones): zones.nbytes} | _holdings_of(settings) | _holdings_of(blind)
        case Settings(request=request):
            return {id(request.locks): LOCK_BYTES * len(request.locks)}
    return {}
