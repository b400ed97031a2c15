import asyncio
import gc
import importlib
import weakref

from starlette.requests import Request

from tests.app.driving import start, text, upload, visit
from tests.helpers import people


def test_a_large_upload_never_reaches_the_disk(monkeypatch):
    def no_disk(*_, **__):
        raise AssertionError("a temporary file was opened")

    async def receive():
        head = b'--x\r\nContent-Disposition: form-data; name="f"; filename="a.csv"\r\n\r\n'
        return {"type": "http.request", "body": head + b"1" * 3_000_000 + b"\r\n--x--\r\n"}

    async def size_received():
        headers = [(b"content-type", b"multipart/form-data; boundary=x")]
        async with Request({"type": "http", "headers": headers}, receive).form() as form:
            return len(await form["f"].read())

    importlib.import_module("kfc_app.dashboard.shell.uploads")
    monkeypatch.setattr("tempfile.TemporaryFile", no_disk)
    assert asyncio.run(size_received()) == 3_000_000


def test_a_replaced_upload_is_freed():
    app, tables = start(), []
    for seed in range(3):
        upload(app, people(60, seed))
        state = app.session_state.session
        tables.append(weakref.ref(state.study.table(state.settings).columns["age"]))
    gc.collect()
    assert [table() is not None for table in tables] == [False, False, True]


def test_no_table_on_a_page_holds_a_formula():
    app = upload(start(), people(60).assign(**{"=cmd": "=1+1", "note": "-2"}))
    preview, columns = (table.value for table in visit(app, "data").dataframe)
    assert preview["\u2060=cmd"].iloc[0] == "\u2060=1+1"
    assert preview["note"].iloc[0] == "-2"
    assert "\u2060=cmd" in columns["Column"].tolist()


def test_a_table_too_large_for_xlsx_is_offered_as_csv(monkeypatch):
    monkeypatch.setattr("kfc_app.dashboard.shell.downloads.MAX_XLSX_CELLS", 100)
    app = upload(start(), people(60))
    labels = [button.label for button in app.get("download_button")]
    assert "Assignments (csv)" in labels
    assert "Assignments (xlsx)" not in labels
    assert "past 100 cells" in text(app)


def test_an_error_comes_with_the_readers_warnings():
    app = upload(start(), "A title\nname,town\n" + "Ann,Leeds\nBo,York\n" * 5)
    assert app.error
    assert text(app).count("Skipped 1 row") == text(visit(app, "data")).count("Skipped 1 row") == 1
