from types import SimpleNamespace

import plotly.graph_objects as go
import pytest
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import local_script_runner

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


@pytest.fixture(autouse=True)
def waiting_without_polling(monkeypatch):
    """AppTest asks every millisecond whether the page has run, which slows the page down."""
    poll = local_script_runner.require_widgets_deltas

    def wait(runner, timeout):
        runner._script_thread.join(timeout)
        if not runner.script_stopped():
            poll(runner, timeout=0)  # stops the page and raises

    monkeypatch.setattr(local_script_runner, "require_widgets_deltas", wait)


@pytest.fixture(autouse=True)
def no_search_for_components(monkeypatch):
    """Each new AppTest would scan every installed package, and the dashboard uses no component."""
    monkeypatch.setattr(
        BidiComponentManager, "discover_and_register_components", lambda *_, **__: None
    )


@pytest.fixture
def validated_figures(monkeypatch):
    """The dashboard skips Plotly's validation, which is slow."""
    checked = SimpleNamespace(Figure=lambda traces, layout, **_: go.Figure(traces, layout))
    monkeypatch.setattr(chart, "go", checked)
