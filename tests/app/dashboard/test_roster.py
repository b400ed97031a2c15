"""The roster's tab."""

from tests.app.driving import start, text, upload, visit
from tests.misleading import pupils


def test_the_roster_tab():
    table = pupils(24).assign(
        name=[f"Pupil {n}" for n in range(24)], note=["a" * 40_000] + [""] * 23
    )
    app = visit(upload(start(), table), "clusters", "Roster")
    assert set(app.main.dataframe[0].value.to_numpy().flat) - {""} == set(table["name"])
    assert "cuts short row 1" in text(app)
    app.main.multiselect[0].set_value([])
    assert "Row 24" in visit(app, "clusters", "Roster").main.dataframe[0].value.to_numpy()
