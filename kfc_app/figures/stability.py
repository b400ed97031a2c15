"""Which clusters hold together from one random start to another."""

import numpy as np
import pandas as pd

from kfc_app.figures.chart import BLUE, ORANGE, Chart, Panels, draw, named_axis
from kfc_core.notices import percent
from kfc_core.study.stability import Stability


def stability_chart(found: Stability, names: list[str]) -> Chart:
    shares = found.together_by_cluster
    table = pd.DataFrame({"Cluster": names, "Share of pairs that stay together": shares})
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": shares,
        "marker": {"color": BLUE},
        "text": ["" if np.isnan(share) else percent(round(share, 2)) for share in shares],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    panels = Panels([""], 1)
    if np.isfinite(found.by_chance):
        dashes = {"color": ORANGE, "dash": "dash", "width": 2}
        panels.band(0, "x", found.by_chance, found.by_chance, line=dashes, layer="above")
    panels.y(0).update(named_axis(names))
    panels.x(0).update(title={"text": "Pairs that stay together"}, range=[0, 1.1], tickformat=".0%")
    how = (
        "Of all pairs of people in a cluster now, the share who are also together from another "
        "start. The dashed line is what shuffling people would give."
    )
    height = 110 + (32 if len(names) < 12 else 20) * len(names)
    return Chart("Which clusters hold together", how, draw([trace], height, **panels.layout), table)
