import sys

import numpy as np
import pytest
import shapely

from kfc_core.errors import KFCError
from kfc_core.saving.layers import MapLayer
from kfc_core.saving.map_files import as_geopackage


def test_a_pyogrio_without_its_array_writer_is_named(monkeypatch):
    layers = {"sites": MapLayer({"site": ["Elm"]}, np.array([shapely.Point(1, 2)]))}
    assert as_geopackage(layers).startswith(b"SQLite")
    monkeypatch.setitem(sys.modules, "pyogrio.raw", None)
    with pytest.raises(KFCError, match=r"pyogrio is missing.*Save as GeoJSON"):
        as_geopackage(layers)
