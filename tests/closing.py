"""Towns that close a school, and a recount of who is displaced from the persons alone."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from kfc_core.study.analysis import Study
from kfc_core.study.settings import Settings
from tests.helpers import as_file
from tests.towns import KINDS, SCHOOLS, persons_of, town_of

NAMES = SCHOOLS["school"].to_numpy()
SITES = pd.DataFrame({"site": ["West", "Mid", "East", "New"], "x": [0, 4, 10, 20]})


def three_schools(poor_at_mid=30, **settings):
    people = pd.DataFrame(
        {
            "x": [0, 4, 10],
            "poor": [20, poor_at_mid, 20],
            "rich": [80, 50 - poor_at_mid, 80],
            "now": ["West", "Mid", "East"],
        }
    )
    asked = {"features": ("x",), "scale": "none", "counts": (("poor", "rich"),), "current": "now"}
    asked |= {"use_sites": True, "goal": "changes", "use_delta": False} | settings
    return Study(as_file(people), as_file(SITES, "sites.csv")).analyse(Settings().changed(**asked))


@cache
def closing_town(seed, **more):
    """A brought plan that closes one school, with a runner-up for closing each of the others."""
    rng = np.random.default_rng(seed)
    persons = persons_of(rng)
    schools = rng.permutation(persons["today"].unique())
    goal = ("changes", "segregation")[seed % 2]
    settings = {"goal": goal, "current": "today", "use_delta": False} | more
    towns = []
    for closed in schools[:4]:
        others = np.setdiff1d(schools, [closed])
        heir = others[persons["block"].str[3:].astype(int) % len(others)]
        is_sent_on = (persons["today"] == closed) | ~persons["proposed"].isin(others)
        planned = persons.assign(proposed=np.where(is_sent_on, heir, persons["proposed"]))
        towns.append(town_of(planned, KINDS[seed % 3], True, close_sites=(closed,), **settings))
    town, *rest = towns
    result = replace(town.analysis.result, runners_up=tuple(one.analysis.result for one in rest))
    return replace(town, analysis=replace(town.analysis, result=result))


def recount(town, result):
    """The persons, with their school and trips under this result, and why they move."""
    persons = town.persons.copy()
    school = result.center_indices[result.labels][persons["row"]]
    persons["planned"] = NAMES[school]
    places = SCHOOLS.set_index("school")
    for when in ("today", "planned"):
        lat, lon = np.radians(places.loc[persons[when], ["lat", "lon"]].to_numpy().T)
        north, east = np.radians(persons[["lat", "lon"]].to_numpy().T)
        half_chord = np.sin((lat - north) / 2) ** 2
        half_chord += np.cos(lat) * np.cos(north) * np.sin((lon - east) / 2) ** 2
        persons[f"trip {when}"] = 2 * 6371.0088 * np.arcsin(np.sqrt(half_chord))
    persons["Displaced"] = ~persons["today"].isin(NAMES[result.center_indices])
    persons["Others who move"] = (persons["today"] != persons["planned"]) & ~persons["Displaced"]
    persons["longer"] = persons["trip planned"] > persons["trip today"]
    return persons
