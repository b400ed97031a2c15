from tests.app.driving import click, settings, start, text


def test_one_button_releases_every_lock_in_the_way():
    app = start(
        example="district", delta="0.9", capacity="null", lock='"school today"',
        close_sites='["Maple"]',
    )  # fmt: skip
    listed = app.main.dataframe[0].value
    assert listed["Locked to"].tolist() == ["Maple"] * 35
    app = click(app, "Release the 35 locks")
    assert not app.error
    assert "closes “Maple”" in text(app)
    assert [number for number, _ in settings(app).request.locks] == [*map(int, listed["block"])]
