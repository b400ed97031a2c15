"""The paper's six data sets with its published figures, and seeded synthetic ones."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from kfc_core.errors import InputError
from kfc_core.model.arrays import Floats

EMBEDDING = tuple(str(column) for column in range(10))
CREDIT = (
    *("LIMIT_BAL", "AGE", "PAY_0", *(f"PAY_{month}" for month in range(2, 7))),
    *(f"{kind}_AMT{month}" for kind in ("BILL", "PAY") for month in range(1, 7)),
)
CENSUS = ("age", "final-weight", "education-num", "capital-gain", "hours-per-week")


@dataclass(frozen=True)
class PaperData:
    files: tuple[str, ...]  # either name will do
    features: tuple[str, ...]
    protected: tuple[str, ...]
    radii: dict[float, float]  # the paper's Table 2, by alpha
    separator: str = ","

    def path(self, folder: Path) -> Path:
        for name in self.files:
            if (folder / name).exists():
                return folder / name
        raise InputError(f"{folder} has no {self.files[0]}. See docs/benchmarks.md for the files.")

    def load(self, folder: Path, protected: tuple[str, ...] = ()) -> tuple[Floats, pd.DataFrame]:
        table = pd.read_csv(self.path(folder), sep=self.separator, skipinitialspace=True)
        return table[list(self.features)].to_numpy(float), table[list(protected or self.protected)]


PAPER = {
    "reuters": PaperData(("reuters.csv", "c50.csv"), EMBEDDING, ("color",),
                         {0.05: 1.858, 0.2: 1.573, 0.4: 1.54}),
    "victorian": PaperData(("victorian.csv",), EMBEDDING, ("color",),
                           {0.1: 4.698, 0.3: 3.868, 0.5: 3.58}),
    "4area": PaperData(("4area.csv",), EMBEDDING[1:9], ("color",),
                       {0.45: 9.421, 0.6: 9.891, 0.8: 9.671}),
    "bank": PaperData(("bank.csv",), ("age", "balance", "duration"), ("marital",),
                      {0.8: 29_140, 0.9: 29_140, 1.0: 1_210}, ";"),
    "census": PaperData(("adult.csv",), CENSUS, ("race", "sex"),
                        dict.fromkeys((0.86, 0.9, 0.94), 118_500)),
    "creditcard": PaperData(("creditcard.csv",), CREDIT, ("MARRIAGE", "EDUCATION"),
                            dict.fromkeys((0.6, 0.7, 0.8), 1_245_000)),
}  # fmt: skip


def synthetic(rows: int) -> tuple[Floats, pd.DataFrame]:
    """5 features and 10 signatures, each with its own middle, so that fairness moves people."""
    rng = np.random.default_rng(0)
    signature = rng.integers(10, size=rows)
    points = rng.normal(size=(rows, 5)) + 0.6 * rng.normal(size=(10, 5))[signature]
    return points, pd.DataFrame({"a": signature % 2, "b": signature // 2})


def synthetic_csv(rows: int, messy: bool) -> bytes:
    """15 columns. The messy form has semicolons, decimal commas, money, gaps and a title."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"id": np.arange(rows)})
    for number in range(4):
        table[f"amount{number}"] = rng.normal(50_000, 20_000, rows).round(2)
        table[f"count{number}"] = rng.integers(100, size=rows)
    for number in range(6):
        table[f"group{number}"] = rng.choice(["north", "south", "east", "west"], rows)
    if not messy:
        return table.to_csv(index=False).encode()
    table["amount0"] = table["amount0"].map("{:,.0f} €".format).str.replace(",", ".")
    table["amount1"] = table["amount1"].mask(rng.random(rows) < 0.05)
    text = table.to_csv(index=False, sep=";", decimal=",", na_rep="NA", lineterminator="\r\n")
    return f"Synthetic people\r\n\r\n{text}Source: a generator\r\n".encode("cp1252")
