"""What the pages say of a table whose only feature is one of categories."""

import pandas as pd

from tests.app.driving import start, text, upload


def test_letter_grades_are_said_to_be_categories():
    names = [f"Pupil {n}" for n in range(12)]
    app = upload(start(), pd.DataFrame({"name": names, "grade": ["A", "B+", "C-"] * 4}))
    assert "nearness is measured on “grade”, as categories" in text(app)
    assert "Any two categories are at a distance of 100" in text(app)
    assert "percentile points" not in text(app)
