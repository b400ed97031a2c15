from types import SimpleNamespace

import plotly.graph_objects as go
import pytest

from kfc_app import warm_up
from kfc_app.dashboard.shell import visits
from kfc_app.dashboard.work.keeper import Keeper
from kfc_app.figures import chart


@pytest.fixture(autouse=True)
def no_warm_up(monkeypatch):
    monkeypatch.setattr(warm_up, "start", lambda: None)


@pytest.fixture(autouse=True)
def keeper(monkeypatch):
    """Each test has a server of its own, which sweeps only when it is told to."""
    kept = Keeper(is_open=lambda _: False)
    monkeypatch.setattr(visits, "keeper", lambda: kept)
    return kept


@pytest.fixture
def validated_figures(monkeypatch):
    """The dashboard skips Plotly's validation, which is slow."""
    checked = SimpleNamespace(Figure=lambda traces, layout, **_: go.Figure(traces, layout))
    monkeypatch.setattr(chart, "go", checked)
