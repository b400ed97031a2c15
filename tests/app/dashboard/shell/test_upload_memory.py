"""The private parts of Streamlit and Starlette are there today, and their loss would be told."""

import sys
import warnings
from types import SimpleNamespace

import pytest
from starlette.formparsers import MultiPartParser
from streamlit.runtime import scriptrunner
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.uploaded_file_manager import UploadedFileRec

from kfc_app.dashboard.shell.upload_memory import drop_streamlits_copy, keep_uploads_off_the_disk
from kfc_core.reading.limits import STANDARD


def test_the_largest_upload_stays_in_memory(monkeypatch):
    monkeypatch.setattr(MultiPartParser, "spool_max_size", 1)
    with warnings.catch_warnings(action="error"):
        keep_uploads_off_the_disk()
    assert MultiPartParser.spool_max_size > STANDARD.file_bytes


def test_a_starlette_without_that_setting_is_warned_of(monkeypatch):
    monkeypatch.delattr(MultiPartParser, "spool_max_size")
    with pytest.warns(UserWarning, match="Starlette, large uploads may pass through a temporary"):
        keep_uploads_off_the_disk()


def test_streamlits_copy_is_dropped(monkeypatch):
    manager = MemoryUploadedFileManager("/upload")
    manager.add_file("tab", UploadedFileRec("file", "people.csv", "text/csv", b"x\n1\n"))
    context = SimpleNamespace(uploaded_file_mgr=manager, session_id="tab")
    monkeypatch.setattr(scriptrunner, "get_script_run_ctx", lambda: context)
    drop_streamlits_copy("file")
    assert manager.get_files("tab", ["file"]) == []


def test_a_streamlit_without_that_manager_is_warned_of(monkeypatch):
    monkeypatch.setitem(sys.modules, "streamlit.runtime.memory_uploaded_file_manager", None)
    with pytest.warns(UserWarning, match="Streamlit, each upload stays in memory"):
        drop_streamlits_copy("file")
