from types import SimpleNamespace

import plotly.graph_objects as go
import pytest

from kfc_app import warm_up
from kfc_app.figures import chart


@pytest.fixture(autouse=True)
def no_warm_up(monkeypatch):
    monkeypatch.setattr(warm_up, "start", lambda: None)


@pytest.fixture
def validated_figures(monkeypatch):
    """The dashboard skips Plotly's validation, which is slow."""
    checked = SimpleNamespace(Figure=lambda traces, layout, **_: go.Figure(traces, layout))
    monkeypatch.setattr(chart, "go", checked)
