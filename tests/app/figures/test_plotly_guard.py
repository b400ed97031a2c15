"""`draw` skips validation through a private argument of Plotly's, which a release may drop."""

import json
from types import SimpleNamespace

import plotly.graph_objects as go
import pytest

from kfc_app.figures import chart

BARS = [{"type": "bar", "x": [1, 2], "y": [3, 4]}]


def hide_the_private_argument(monkeypatch):
    """Plotly then answers to it as it does to any name that it does not know."""

    def figure(traces, layout, **options):
        return go.Figure(traces, layout, **{f"gone{name}": on for name, on in options.items()})

    monkeypatch.setattr(chart, "go", SimpleNamespace(Figure=figure))


def test_the_figure_is_the_same_without_the_private_argument(monkeypatch):
    quick = chart.draw(BARS, 300, legend_traceorder="normal")
    hide_the_private_argument(monkeypatch)
    validated = chart.draw(BARS, 300, legend_traceorder="normal")
    assert json.loads(validated.to_json()) == json.loads(quick.to_json())
    assert "traceorder" not in chart.LEGEND_BELOW


def test_validation_is_skipped_only_while_plotly_has_the_argument(monkeypatch):
    faulty = [{"type": "bar", "orientation": "sideways"}]
    chart.draw(faulty, 300)
    hide_the_private_argument(monkeypatch)
    with pytest.raises(ValueError, match="orientation"):
        chart.draw(faulty, 300)
