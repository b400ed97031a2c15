"""A tiny synthetic district, corrected copies of its files, and a visitor to act on them."""

import numpy as np
import pandas as pd

from kfc_app.dashboard.work import files
from kfc_app.dashboard.work.choosing import choose
from kfc_app.dashboard.work.history import History
from kfc_app.dashboard.work.projects import project_of
from kfc_app.dashboard.work.sources import first_work, switch_job
from kfc_core.reading.reader import File
from kfc_core.saving.project import dump_project
from tests.helpers import as_file

EVERY_BLOCK = pd.DataFrame(
    {
        "block": [f"B{number}" for number in range(1, 9)],
        "low income": [9, 8, 5, 4, 2, 1, 3, 6],
        "high income": [1, 3, 5, 7, 8, 9, 6, 2],
        "school": ["Elm", "Elm", "Oak", "Oak", "Yew", "Yew", "Oak", "Elm"],
        "proposal": ["Elm", "Oak", "Oak", "Yew", "Yew", "Elm", "Oak", "Elm"],
        "x": [0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 3.1, 0.9],
        "y": [0.2, 0.9, 0.4, 0.8, 0.1, 0.7, 1.4, 1.3],
    }
)
BLOCKS = EVERY_BLOCK[:7]
SCHOOLS = pd.DataFrame(
    {"school": ["Elm", "Oak", "Yew", "Ash"], "x": [1, 3, 5, 2.2], "y": 0.5, "seats": 90}
)
MINUTES = pd.DataFrame(
    np.abs(EVERY_BLOCK[["x"]].to_numpy() - SCHOOLS["x"].to_numpy()).round(1) * 3 + 4,
    pd.Index(EVERY_BLOCK["block"]),
    SCHOOLS["school"].tolist(),
).reset_index()
TABLES = {
    "first": as_file(BLOCKS, "blocks.csv"),
    "one number corrected": as_file(BLOCKS.replace({"low income": {9: 10}}), "blocks.csv"),
    "reordered, without B1, with B8": as_file(EVERY_BLOCK[:0:-1], "blocks 2.csv"),
    "without the proposal": as_file(BLOCKS.drop(columns="proposal"), "blocks 3.csv"),
    "another district": as_file(BLOCKS.assign(block=list("PQRSTUV"), x=BLOCKS.y + 1), "other.csv"),
    "unreadable": File("empty.csv", b" "),
}
SITES = {
    "first": as_file(SCHOOLS, "schools.csv"),
    "one number corrected": as_file(SCHOOLS.assign(seats=[90, 91, 90, 90]), "schools.csv"),
    "without Ash": as_file(SCHOOLS[:3], "schools 2.csv"),
    "without seats": as_file(SCHOOLS.drop(columns="seats"), "schools 3.csv"),
    "none": None,
}
TRAVEL = {
    "first": as_file(MINUTES, "minutes.csv"),
    "one number corrected": as_file(MINUTES.replace({"Elm": {5.5: 5.6}}), "minutes.csv"),
    "none": None,
}


class Visitor:
    def __init__(self, job="plan", history=None):
        self.history = history or History(first_work())
        if history is None:
            self.do(files.add_table(TABLES["first"]))
            self.do(switch_job(job))
            self.do(files.set_file("sites", SITES["first"]))

    def do(self, action):
        """Returns what was said to be lost."""
        self.history = self.history.after(action)
        return " ".join(self.history.lost)

    def choose(self, **changes):
        return self.do(choose(changes))

    def undo(self):
        self.history = self.history.undone()

    @property
    def space(self):
        return self.history.work.space

    @property
    def settings(self):
        return self.space.settings

    @property
    def news(self):
        return " ".join(self.history.work.news)

    def project(self):
        return File("work.kfc", dump_project(project_of(self.space)[0]))


def zones_by_block(analysis):
    dataset, result = analysis.dataset, analysis.result
    zones = np.array(dataset.cluster_keys(result))[result.labels].tolist()
    return dict(zip(dataset.table.column("block").cells(dataset.rows), zones, strict=True))


def locks_by_block(space, settings):
    blocks = space.study.own_table(settings).column("block").text.to_pylist()
    return {blocks[number - 1]: site for number, site in settings.request.locks}
