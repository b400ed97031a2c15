"""What a result says of zones that are in several pieces, though the rule of one piece holds."""

from dataclasses import replace

import numpy as np

from kfc_core.model.pieces import count_pieces
from kfc_core.model.result import Result
from kfc_core.model.rules.shape import carries_on_today
from kfc_core.notices import counted


def with_notes_on_pieces(result: Result) -> Result:
    problem = result.problem
    neighbours = problem.limits.neighbors
    if neighbours is None or not problem.limits.contiguous:
        return result
    pieces = count_pieces(neighbours, result.labels, problem.k)
    pieces_today = np.zeros(problem.k, int)
    if result.home is not None and carries_on_today(problem, result.home):
        pieces_today = count_pieces(neighbours, result.home + 1, problem.k + 1)[1:]

    notes = list(result.notes)
    if as_today := int(((pieces > 1) & (pieces <= pieces_today)).sum()):
        they_are = "it is" if as_today == 1 else "they are"
        notes.append(f"{_in_pieces(as_today)}, as {they_are} today.")
    if by_detached_land := int(((pieces > 1) & (pieces > pieces_today)).sum()):
        notes.append(f"{_in_pieces(by_detached_land)}, since some areas touch no others.")
    return replace(result, notes=tuple(notes))


def _in_pieces(zones: int) -> str:
    return f"{counted(zones, 'zone is', 'zones are each')} in several pieces"
