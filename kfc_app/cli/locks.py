"""The file of locks that `--lock` may name, and that `--out-locks` writes at a refusal."""

import shlex
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from kfc_app.cli.files import load
from kfc_app.cli.outputs import save_all
from kfc_core.model.locks import RELEASED
from kfc_core.notices import FixableError, Remedy, counted
from kfc_core.preparing.dataset import Dataset
from kfc_core.saving.locks_file import dump_locks, load_locks, locks_after
from kfc_core.study.analysis import Study
from kfc_core.study.locking import table_mark
from kfc_core.study.settings import Settings


def with_locks_of_file(name: str, study: Study, settings: Settings) -> Settings:
    """The settings with this file's locks, in place of all others."""
    settings = settings.changed(lock=None, locks=(), locks_table=None)
    dataset = study.dataset(settings)
    locks = load_locks(load(name), dataset)
    if not locks:
        return settings
    return settings.changed(locks=locks, locks_table=table_mark(dataset.table.digest))


@contextmanager
def offering_locks(arguments: Namespace, dataset: Dataset, settings: Settings) -> Iterator[None]:
    """If the block is refused, and releasing locks would help: list them, or say how to."""
    try:
        yield
    except FixableError as error:
        for remedy in error.remedies:
            locks = locks_after(remedy, dataset, settings.request)
            if locks is None:
                continue
            if arguments.out_locks:
                save_all({arguments.out_locks: dump_locks(locks)})
            error.add_note(_next_step(arguments.out_locks, locks[RELEASED].count(), remedy))
            break
        raise


def _next_step(name: str | None, released: int, remedy: Remedy) -> str:
    listed = f"the {counted(released, 'lock')} to release"
    if name is None:
        return f"To list {listed}, in a file that the next run can take, add --out-locks FILE."
    is_all_it_takes = remedy.changes.keys() <= {"lock", "locks"}
    also = "" if is_all_it_takes else ", and make the other changes that go with it"
    return f"{name} lists {listed}. For a plan, add --lock {shlex.quote(name)}{also}."
