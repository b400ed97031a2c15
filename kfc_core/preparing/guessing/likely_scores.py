"""Guessing which columns of a class list are scores."""

from kfc_core.preparing.guessing.names import says
from kfc_core.preparing.guessing.row_names import looks_like_id
from kfc_core.preparing.guessing.vocabulary import ANY_PROTECTED, NO_SCORE, OVERALL, SCORE
from kfc_core.preparing.teams.scores import read_score
from kfc_core.reading.columns import Column
from kfc_core.reading.reader import Table

MOST_SEARCHED = 200  # columns


def likely_scores(table: Table) -> list[Column]:
    """The columns whose cells have an order, the likeliest to be a score first."""
    columns = [
        column
        for column in list(table.columns.values())[:MOST_SEARCHED]
        if column.distinct > 1 and _could_be_a_score(column) and read_score(column)
    ]
    # Of two that are as likely, a gradebook has the later or the summed one on the right.
    columns.reverse()
    return sorted(columns, key=_doubts)


def _could_be_a_score(column: Column) -> bool:
    if says(column, SCORE):  # in a small class, all scores may differ as ids do
        return True
    return not (says(column, ANY_PROTECTED) or looks_like_id(column))


def _doubts(column: Column) -> tuple[bool, ...]:
    """What speaks against a column as the score. Earlier entries count first."""
    is_in_words = column.numbers is None
    return (
        column.missing.mean() > 0.5,
        says(column, NO_SCORE),
        column.distinct <= 2,
        not (says(column, SCORE) or is_in_words),
        not says(column, OVERALL),
        column.distinct <= 6 and not is_in_words,
    )
