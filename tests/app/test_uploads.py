import asyncio
import importlib

from starlette.requests import Request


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
