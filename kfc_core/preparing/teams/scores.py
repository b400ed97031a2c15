"""Scores as teachers keep them: numbers, marks out of a total, letter grades, or words."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kfc_core.model.arrays import Floats
from kfc_core.reading.columns import Column
from kfc_core.reading.numbers import read_numbers, trim

MOST_SPELLINGS = 2_000  # a column of text with more different cells holds no scores
MOST_MARKS = 30  # with more different numbers, 3- is an accountant's -3
MOSTLY = 0.6  # the share of the filled cells that must be scores; others may say "absent"
LETTER_POINTS = {"a": 4.0, "b": 3.0, "c": 2.0, "d": 1.0, "e": 0.5, **dict.fromkeys("fgu", 0.0)}
SIGN_POINTS = {"": 0.0, "+": 0.3, "*": 0.5, "-": -0.3}
# Each ladder runs from its lowest level to its highest. Slashes part the words for one level.
LADDERS = (
    "very low, low/lo/l/lower, medium/med/mid/middle/m/average/avg/moderate, high/hi/h/higher, "
    "very high",
    "very weak, weak/struggling, average/medium/middle/ok, strong, very strong",
    "bottom, middle, top",
    "novice, beginner/beginning/basic, intermediate, advanced, expert",
    "very poor, poor/unsatisfactory, fair/satisfactory/average/ok, good, very good, "
    "excellent/outstanding",
    "fail, pass, merit/credit, distinction, high distinction",
    "well below/far below, below/below average/working towards, approaching, "
    "at/on/on level/average/meets/meeting/expected, "
    "above/above average/exceeds/exceeding/greater depth, well above",
    "below basic, basic, proficient, advanced",
    "beginning, emerging, developing, proficient/secure/expected, "
    "extending/exceeding/advanced/mastery/mastered",
    "f, p",
    "a1, a2, b1, b2, c1, c2",
)
# Here D is a distinction, and above C. So it takes one of its own grades to tell it from A to F.
DISTINCTIONS = "f/n, p, c/cr, d/di, hd"
ONLY_IN_DISTINCTIONS = {"cr", "di", "hd"}
# A mark such as 2+ or 3-. Countries differ on which way the sign points, so it counts for nothing.
SIGNED_MARK = r"^([1-9]) ?[-+−–]$"
# As in "below grade level" and "meets expectations"
AFTER_A_LEVEL = re.compile(r" (grade level|grade|level|expectations?|standards?|ability)$")


@dataclass(frozen=True, eq=False)
class Score:
    """A column's cells as numbers that can be averaged."""

    name: str
    values: Floats  # NaN for a person with no score
    levels: dict[float, str] = field(default_factory=dict)  # the grade or word of each value


def read_score(column: Column) -> Score | None:
    """The column as scores, or None if its cells have no order that is known."""
    has_signed_marks = pc.any(pc.match_substring_regex(trim(column.text), SIGNED_MARK)).as_py()
    if column.numbers is not None and not (has_signed_marks and column.distinct <= MOST_MARKS):
        return Score(column.name, np.where(np.isfinite(column.numbers), column.numbers, np.nan))
    if not 0 < column.distinct <= MOST_SPELLINGS:
        return None
    coded = trim(column.text).dictionary_encode()
    cells, cell_of_row = coded.dictionary.to_pylist(), coded.indices.to_numpy()
    rows_of_cell = np.bincount(cell_of_row[~column.missing], minlength=len(cells))

    def rows_read(points: Floats) -> int:
        return int(rows_of_cell[~np.isnan(points)].sum())

    numbers = _numbers(cells)
    readings = [numbers, _each(_letter_points, cells)]
    readings += [_ladder_points(ladder, cells) for ladder in LADDERS]
    if any(cell.lower() in ONLY_IN_DISTINCTIONS for cell in cells):
        readings.append(_ladder_points(DISTINCTIONS, cells))
    points = max(readings, key=rows_read)
    is_score = ~np.isnan(points) & (rows_of_cell > 0)
    # One level is no scale: the F of a column of F and M is no grade.
    if rows_read(points) < MOSTLY * rows_of_cell.sum() or len(set(points[is_score])) < 2:
        return None
    values = np.where(column.missing, np.nan, points[cell_of_row])
    if points is numbers:
        return Score(column.name, values)
    commonest_last = [cell for cell in np.argsort(rows_of_cell, kind="stable") if is_score[cell]]
    levels = {float(points[cell]): cells[cell] for cell in commonest_last}
    return Score(column.name, values, dict(sorted(levels.items())))


def _each(points_of: Callable[[str], float], cells: list[str]) -> Floats:
    return np.array([points_of(cell) for cell in cells], dtype=float)


def _numbers(cells: list[str]) -> Floats:
    """Plain numbers; or, where more cells are like 17/20, those as percentages."""
    readings = read_numbers(pa.array([re.sub(SIGNED_MARK, r"\1", cell) for cell in cells]))
    votes = readings.votes
    plain = readings.only("comma" if votes["comma"] > votes["point"] else "point")
    plain = np.where(np.isfinite(plain), plain, np.nan)
    return min(plain, _each(_percentage, cells), key=lambda points: np.isnan(points).sum())


def _percentage(cell: str) -> float:
    mark = re.fullmatch(r"(\d{1,4}(?:[.,]\d+)?) ?(?:/|out of) ?([1-9]\d{0,3})", cell)
    return 100 * float(mark[1].replace(",", ".")) / int(mark[2]) if mark else np.nan


def _letter_points(cell: str) -> float:
    """Grade points, on which A is 4 and B+ is 3.3."""
    grade = re.fullmatch(r"([a-gu]) ?([-+*]?)", re.sub("[−–—]", "-", cell.lower()))
    return round(LETTER_POINTS[grade[1]] + SIGN_POINTS[grade[2]], 1) if grade else np.nan


def _ladder_points(ladder: str, cells: list[str]) -> Floats:
    """1 for the lowest of the ladder's levels that the cells hold, 2 for the next, and so on."""
    step_of_word = {
        word: step for step, level in enumerate(ladder.split(", ")) for word in level.split("/")
    }

    def step_of(cell: str) -> float:
        text = " ".join(re.split(r"[\s_-]+", cell.lower()))
        return step_of_word.get(AFTER_A_LEVEL.sub("", text), np.nan)

    steps = _each(step_of, cells)
    held = np.unique(steps[~np.isnan(steps)])
    return np.where(np.isnan(steps), np.nan, np.searchsorted(held, steps) + 1.0)
