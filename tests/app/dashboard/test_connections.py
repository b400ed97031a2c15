"""Streamlit does not promise the names that tell which tabs are open. Each is hidden in turn."""

import sys
from types import SimpleNamespace

import pytest
from streamlit import runtime
from streamlit.runtime import scriptrunner

from kfc_app.dashboard.shell import connections


def serve(monkeypatch, **methods):
    monkeypatch.setattr(runtime, "exists", lambda: True)
    monkeypatch.setattr(runtime, "get_instance", lambda: SimpleNamespace(**methods))


def test_this_streamlit_has_the_names(monkeypatch):
    assert callable(runtime.Runtime.is_active_session)
    assert callable(runtime.Runtime.clear_user_info_for_session)
    closed = []
    serve(monkeypatch, is_active_session="a".__eq__, clear_user_info_for_session=closed.append)
    assert connections.is_open("a")
    assert not connections.is_open("b")
    assert connections.close("b")
    assert closed == ["b"]


def test_without_the_servers_methods_every_tab_counts_as_closed(monkeypatch):
    serve(monkeypatch)
    assert not connections.is_open("a")
    assert not connections.close("a")


@pytest.mark.parametrize("name", ["exists", "get_instance"])
def test_without_a_way_to_the_server_every_tab_counts_as_closed(monkeypatch, name):
    serve(monkeypatch, is_active_session=lambda _: True, clear_user_info_for_session=print)
    monkeypatch.delattr(runtime, name)
    assert not connections.is_open("a")
    assert not connections.close("a")


@pytest.mark.parametrize("hidden", ["module", "function", "id"])
def test_without_streamlits_id_a_tab_gets_one_of_its_own(monkeypatch, hidden):
    monkeypatch.setattr(scriptrunner, "get_script_run_ctx", SimpleNamespace)
    if hidden == "module":
        monkeypatch.setitem(sys.modules, scriptrunner.__name__, None)
    elif hidden == "function":
        monkeypatch.delattr(scriptrunner, "get_script_run_ctx")
    monkeypatch.setattr(connections.st, "session_state", {})
    first = connections.this_tab()
    assert connections.this_tab() == first
    monkeypatch.setattr(connections.st, "session_state", {})
    assert connections.this_tab() != first
