"""Random small towns with planted tiny groups, zones, flows and areas, known person by person."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from kfc_core.study.analysis import Analysis, Study
from kfc_core.study.bringing import plan_in_column
from kfc_core.study.settings import Settings
from tests.helpers import as_file

KINDS = ("people", "weighted", "counts")
GOALS = ("radius", "mean", "squared", "changes", "segregation", "coverage")
SCHOOLS = pd.DataFrame(
    {
        "school": ["Ash", "Beech", "Cherry", "Dogwood", "Elm"],
        "lat": [41.40, 41.40, 41.44, 41.44, 41.47],
        "lon": [-81.50, -81.55, -81.50, -81.55, -81.525],
        "seats": [400, 400, 400, 90, 400],
    }
)
INCOMES, SEXES = ["poor", "middle", "rich"], ["girl", "boy"]


@dataclass
class Town:
    persons: pd.DataFrame  # each with the "row" of the table that holds them
    table: pd.DataFrame
    study: Study
    analysis: Analysis


def persons_of(rng, blocks=45):
    """Elm, the last school, has few pupils or none; and "rich" may be a few people."""
    places = rng.uniform([41.39, -81.56], [41.45, -81.49], (blocks, 2)).round(5)
    today = np.linalg.norm(places[:, None] - SCHOOLS[["lat", "lon"]].to_numpy()[:4], axis=2).argmin(
        1
    )
    sizes = rng.choice([1, 2, 4, 8, 13, 25, 40], blocks)
    if rng.random() < 0.5:
        today[0], sizes[0], places[0] = 4, rng.integers(1, 10), [41.471, -81.526]
    proposed = today.copy()
    movers = rng.choice(np.arange(1, blocks), rng.choice([1, 3, 8, 20]), replace=False)
    proposed[movers] = (today[movers] + rng.integers(1, 3, len(movers))) % 4
    block = np.repeat(np.arange(blocks), sizes)
    income = np.where(rng.random(len(block)) < rng.uniform(0.1, 0.8, blocks)[block], 0, 1)
    income[rng.choice(len(block), rng.choice([1, 6, 30, 150]), replace=False)] = 2
    names = SCHOOLS["school"].to_numpy()
    return pd.DataFrame(
        {
            "block": [f"blk{number:03}" for number in block],
            "lat": places[block, 0],
            "lon": places[block, 1],
            "today": names[today[block]],
            "proposed": names[proposed[block]],
            "income": np.array(INCOMES)[income],
            "sex": rng.choice(SEXES, len(block)),
        }
    )


def town_of(persons, kind, brought=False, attributes=("income",), sites=True, **settings):
    """The same persons as a table of people, of weighted rows or of blocks with counts."""
    keys = ["block", "lat", "lon", "today", "proposed"]
    if kind == "counts":
        rows = persons.groupby(keys)
        counts = [pd.crosstab(rows.ngroup(), persons[name]) for name in attributes]
        table = pd.concat([rows.size().reset_index()[keys], *counts], axis=1)
        chosen = {"counts": tuple(tuple(one.columns) for one in counts), "id": "block"}
    elif kind == "weighted":
        rows = persons.groupby([*keys, *attributes])
        table = rows.size().reset_index(name="pupils")
        chosen = {"protected": attributes, "weight": "pupils"}
    else:
        rows = persons.groupby(persons.index)
        table, chosen = persons, {"protected": attributes}
    chosen |= {"features": ("lat", "lon"), "metric": "haversine", "use_sites": sites, "k": 4}
    asked = Settings().changed(**chosen | {"search_rounds": 1} | settings)
    study = Study(as_file(table), as_file(SCHOOLS, "schools.csv") if sites else None)
    plan = None
    if brought:
        plan, _ = plan_in_column(study.table(asked).column("proposed"), study.dataset(asked))
    return Town(persons.assign(row=rows.ngroup()), table, study, study.analyse(asked, plan))


def random_town(seed, **more):
    """Seeds 0 to 17 are solved, one for each goal and kind of table. Later plans are brought."""
    rng = np.random.default_rng(seed)
    kind, goal, brought = KINDS[seed // 6 % 3], GOALS[seed % 6], seed >= 18
    settings = {"goal": goal, "delta": 0.6, "attributes": ("income", "sex")[: rng.integers(1, 3)]}
    if kind != "people" and not brought:  # whole areas may leave no plan within tighter bounds
        settings |= {"use_delta": False, "alpha": 0.8}
    if goal in ("changes", "segregation") or rng.random() < 0.6:
        settings["current"] = "today"
    if goal == "segregation":
        settings["max_changes"] = 0.06
    if goal == "coverage" or rng.random() < 0.3:
        settings["within"] = float(rng.choice([1.5, 2.2, 3.0]))
    if brought:
        settings["capacity"] = "seats"
        if "within" in settings:
            settings["min_coverage"] = 0.8
        if "current" in settings:
            settings |= {"max_changes": 0.01, "max_size_change": 0.02}
    elif goal in ("radius", "mean", "squared"):
        settings["sites"] = bool(rng.random() < 0.5)
    settings["combine"] = kind != "counts" and bool(rng.random() < 0.4)
    return town_of(persons_of(rng), kind, brought, **settings | more)
