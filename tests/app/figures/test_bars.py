"""The bar charts."""

from kfc_app.figures.bars import burden_chart
from tests.helpers import analyse, people


def test_the_burden_chart_marks_a_handful():
    table = people(100)
    table.loc[:2, "sex"] = "X"
    chart = burden_chart(analyse(table, ("age",), ("sex",)).result, "km")
    assert chart.figure.layout.yaxis.ticktext == ("sex: F", "sex: M", "3 people in sex: X")
