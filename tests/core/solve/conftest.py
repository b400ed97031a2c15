import pytest

from kfc_core.solve.areas import enumeration


@pytest.fixture(autouse=True)
def by_the_routes_of_large_problems(monkeypatch):
    """These cases are small only so that brute force can check them. See ../claims for the rest."""
    monkeypatch.setattr(enumeration, "MOST_ROWS", 0)
