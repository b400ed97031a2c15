"""Writes the synthetic examples. Nobody in them is real. Run `python data/generate.py`."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

SEED = 2020
INCOMES = ("lower", "middle", "higher")
# Middle (km east, km north), spread (km), homes, and the share of each income.
DISTRICTS = (
    ((1.6, 1.8), 0.62, 260, (0.74, 0.20, 0.06)),
    ((2.0, 4.6), 0.58, 200, (0.30, 0.50, 0.20)),
    ((4.8, 3.2), 0.66, 280, (0.24, 0.50, 0.26)),
    ((7.6, 1.7), 0.58, 200, (0.26, 0.36, 0.38)),
    ((7.9, 4.7), 0.62, 260, (0.05, 0.17, 0.78)),
)
SITES = {  # km east, km north, seats
    "Old Mill": (1.5, 1.7, 240), "Canal Yard": (3.0, 2.2, 300), "North Field": (2.0, 4.7, 260),
    "Orchard": (3.5, 4.3, 280), "Market Square": (4.8, 3.2, 220), "South Common": (4.8, 1.2, 320),
    "Reservoir": (5.0, 5.3, 260), "Station": (6.3, 2.3, 300), "Meadow": (7.7, 1.6, 280),
    "Park Gate": (6.5, 4.2, 240), "Hilltop": (8.0, 4.8, 260), "Quarry": (9.0, 3.1, 340),
}  # fmt: skip
# Placed so that greedy from point 3 picks points 3, 7 and 13, and radius 5 gives the joiners of
# the paper's Appendix C.
SIXTEEN = (
    (-1.5, 1.0, "Green"), (0.8, -2.0, "Green"), (0.0, 0.0, "Red"), (-1.0, -1.6, "Blue"),
    (6.0, -2.5, "Red"), (7.2, 1.0, "Green"), (8.0, 0.0, "Red"), (7.0, -1.5, "Blue"),
    (6.2, 3.2, "Red"), (5.0, 4.0, "Blue"), (4.1, 2.2, "Red"), (1.6, 2.8, "Blue"),
    (4.0, 6.5, "Green"), (2.5, 6.0, "Red"), (1.5, 5.2, "Green"), (4.4, 5.3, "Blue"),
)  # fmt: skip
SCHOOLS = ("Alder", "Birch", "Cedar", "Hazel", "Maple")
# The invented district lies on open farmland, so that nobody takes it for a real one.
LONGITUDE, LATITUDE = -88.45, 40.62
KM_A_DEGREE = 111.195
BLOCK_KM = 0.33
SPARE_SEATS = 1.15
# Middle (km east, km north), spread (km), residents at the middle, and their share in poverty.
QUARTERS = (
    ((-0.9, 0.7), 0.80, 900, 0.07), ((1.0, 1.2), 0.62, 760, 0.06), ((0.3, -0.6), 0.55, 640, 0.14),
    ((-2.3, -0.2), 0.5, 620, 0.1), ((2.3, -0.9), 0.6, 400, 0.62), ((-0.9, -1.9), 0.55, 380, 0.66),
)  # fmt: skip
CLINICS = (
    "Abbey", "Bakers Row", "Bridge End", "Chapel", "Corn Hall", "Dock Road", "Elm Park", "Ferry",
    "Foundry", "Gasworks", "Glebe", "High Cross", "Kiln Lane", "Library", "Maltings", "Northgate",
    "Pump House", "Ropewalk", "Saltings", "Tannery", "Tollgate", "Vine Street", "Weir", "Windmill",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class District:
    blocks: pd.DataFrame  # block, a count for each income, school today, latitude, longitude
    schools: pd.DataFrame  # school, latitude, longitude, seats
    minutes: pd.DataFrame  # block, then a column for each school
    polygons: np.ndarray

    def geojson(self) -> str:
        return _geojson(self.blocks, self.polygons, "district")


def _geojson(rows: pd.DataFrame, polygons: np.ndarray, what: str) -> str:
    features = [
        {"type": "Feature", "properties": row, "geometry": shapely.geometry.mapping(polygon)}
        for row, polygon in zip(rows.to_dict("records"), polygons, strict=True)
    ]
    lines = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in features)
    about = f"Synthetic: an invented {what}, from data/generate.py. Nobody in it is real."
    return f'{{"type":"FeatureCollection","description":"{about}","features":[\n{lines}\n]}}\n'


def district(blocks: int = 220, schools: int = 5, seed: int = 0) -> District:
    """Irregular blocks, segregated by income, and a plan in force with each zone in one piece."""
    rng = np.random.default_rng(seed)
    radius = BLOCK_KM * np.sqrt(blocks / np.pi)
    cells = _blocks(rng, blocks, radius)
    middles = shapely.get_coordinates(shapely.point_on_surface(cells))
    counts = _pupils(rng, middles, radius / np.sqrt(schools))
    homes = _school_blocks(rng, middles, counts.sum(axis=1), schools)

    first, second = shapely.STRtree(cells).query(cells, "intersects")
    edge = shapely.length(shapely.intersection(cells[first], cells[second])) > BLOCK_KM / 10
    first, second = first[edge & (first < second)], second[edge & (first < second)]
    km = np.hypot(*(middles[first] - middles[second]).T)
    streets = coo_array((km * rng.uniform(2, 3.2, len(km)), (first, second)), (blocks, blocks))
    minutes = 2 + dijkstra(streets, directed=False, indices=homes)
    today = minutes.argmin(axis=0)  # the way to the nearest school never leaves its zone

    names = np.array(
        SCHOOLS[:schools] if schools <= 5 else [f"School {n + 1}" for n in range(schools)]
    )
    ids = {"block": [f"{number + 1:05}" for number in range(blocks)]}
    places = pd.DataFrame(_degrees(middles)[:, ::-1], columns=["latitude", "longitude"])
    pupils = {f"{income} income": column for income, column in zip(INCOMES, counts.T, strict=True)}
    seats = np.ceil(SPARE_SEATS * np.bincount(today, counts.sum(axis=1)) / 10).astype(int) * 10
    return District(
        pd.DataFrame(ids | pupils | {"school today": names[today]}).join(places),
        pd.DataFrame({"school": names})
        .join(places.iloc[homes].reset_index(drop=True))
        .assign(seats=seats),
        pd.DataFrame(ids | dict(zip(names, minutes.round(1), strict=True))),
        shapely.orient_polygons(shapely.normalize(shapely.transform(cells, _degrees))),
    )


def _blocks(rng: np.random.Generator, count: int, radius: float) -> np.ndarray:
    """Voronoi cells in km, within a lobed town limit, and smaller toward the middle."""
    phases = rng.uniform(0, 2 * np.pi, 3)

    def place(angle: np.ndarray, out: np.ndarray | float) -> np.ndarray:
        lobes = 1 + np.sin(np.outer(angle, (2, 3, 5)) + phases) @ (0.07, 0.08, 0.04)
        return (radius * out * lobes * np.array([1.15 * np.cos(angle), np.sin(angle) / 1.15])).T

    limit = shapely.Polygon(place(np.linspace(0, 2 * np.pi, 40, endpoint=False), 1))
    points = place(rng.uniform(0, 2 * np.pi, count), 0.97 * rng.random(count) ** 0.62)
    for _ in range(3):  # Lloyd's steps even out the thinnest cells
        whole = shapely.voronoi_polygons(shapely.MultiPoint(points), extend_to=limit, ordered=True)
        cells = shapely.intersection(shapely.get_parts(whole), limit)
        points = shapely.get_coordinates(shapely.centroid(cells))
    return cells[np.lexsort((points[:, 0], -(points[:, 1] // (2 * BLOCK_KM))))]


def _pupils(rng: np.random.Generator, middles: np.ndarray, zone_km: float) -> np.ndarray:
    """Blocks x incomes. Wealth varies in waves a few zones long, and from street to street."""
    wealth = np.zeros(len(middles))
    for length, height in ((5.0, 0.5), (3.5, 0.45), (2.0, 0.35), (1.2, 0.3)):
        turn, phase = rng.uniform(0, 2 * np.pi, 2)
        along = middles @ (np.cos(turn), np.sin(turn))
        wealth += height * np.sin(2 * np.pi * along / (length * zone_km) + phase)
    wealth += rng.normal(0, 0.45, len(middles))
    mix = np.exp(np.outer(wealth, (-1.2, 0, 1.2))) * (1, 1.25, 0.9)
    pupils = (1 + rng.poisson(rng.gamma(3, 3.4, len(middles)))) * (rng.random(len(middles)) > 0.1)
    return rng.multinomial(pupils, mix / mix.sum(axis=1, keepdims=True))


def _school_blocks(
    rng: np.random.Generator, middles: np.ndarray, pupils: np.ndarray, count: int
) -> np.ndarray:
    """Each school stands amid its pupils."""
    spots = middles[rng.choice(len(middles), count, replace=False)]
    for _ in range(15):
        zone, weights = KDTree(spots).query(middles)[1], pupils + 0.01
        sums = [np.bincount(zone, weights * axis, count) for axis in middles.T]
        spots = np.column_stack(sums) / np.bincount(zone, weights, count)[:, None]
    return KDTree(middles).query(spots)[1]


def _degrees(km: np.ndarray) -> np.ndarray:
    scale = KM_A_DEGREE * np.array([np.cos(np.radians(LATITUDE)), 1])
    return (km / scale + (LONGITUDE, LATITUDE)).round(5)


def city(blocks: int = 260, seed: int = 1) -> tuple[str, pd.DataFrame]:
    """Blocks as GeoJSON, and possible clinics. The crowded quarters are not the poor ones."""
    rng = np.random.default_rng(seed)
    cells = _blocks(rng, blocks, BLOCK_KM * np.sqrt(blocks / np.pi))
    middles = shapely.get_coordinates(shapely.point_on_surface(cells))
    expected = np.tile([12.0, 48.0], (blocks, 1))
    for middle, spread, residents, poor in QUARTERS:
        nearness = np.exp(-((middles - middle) ** 2).sum(axis=1) / (2 * spread**2))
        expected += np.outer(residents * nearness, (poor, 1 - poor))
    counts = rng.poisson(expected * rng.gamma(12, 1 / 12, expected.shape))
    homes = _school_blocks(rng, middles, counts.sum(axis=1), len(CLINICS))
    places = pd.DataFrame(_degrees(middles)[:, ::-1], columns=["latitude", "longitude"])
    table = pd.DataFrame(counts, columns=["in poverty", "not in poverty"]).join(places)
    table.insert(0, "block", [f"{number + 1:05}" for number in range(blocks)])
    clinics = pd.DataFrame({"clinic": CLINICS}).join(places.iloc[homes].reset_index(drop=True))
    clinics["seats"] = 1000 * rng.integers(30, 42, len(CLINICS))
    polygons = shapely.orient_polygons(shapely.normalize(shapely.transform(cells, _degrees)))
    return _geojson(table, polygons, "city"), clinics


def town() -> pd.DataFrame:
    rng = np.random.default_rng(SEED)
    parts = []
    for middle, spread, homes, mix in DISTRICTS:
        offsets = rng.normal(size=(2 * homes, 2))
        places = middle + spread * offsets[np.hypot(*offsets.T) < 2.3][:homes]
        part = pd.DataFrame(places.round(3), columns=["km east", "km north"])
        part["income"] = rng.choice(INCOMES, homes, p=mix)
        second = rng.random(homes) < np.where(places[:, 1] < 2.6, 0.45, 0.08)
        parts.append(part.assign(**{"home language": np.where(second, "other", "local")}))
    homes_table = pd.concat(parts, ignore_index=True)
    homes_table.insert(0, "home id", homes_table.index + 1)
    return homes_table


def files() -> dict[str, str]:
    sites = [(name, *place) for name, place in SITES.items()]
    points = [(number, *point) for number, point in enumerate(SIXTEEN, start=1)]
    zoned, (city_blocks, clinics) = district(), city()
    tables = {
        "synthetic_town.csv": town(),
        "synthetic_town_sites.csv": pd.DataFrame(
            sites, columns=["site", "km east", "km north", "seats"]
        ),
        "synthetic_sixteen.csv": pd.DataFrame(points, columns=["point id", "x", "y", "colour"]),
        "synthetic_district_schools.csv": zoned.schools,
        "synthetic_district_minutes.csv": zoned.minutes,
        "synthetic_city_clinics.csv": clinics,
    }
    texts = {name: table.to_csv(index=False, lineterminator="\n") for name, table in tables.items()}
    return texts | {
        "synthetic_district.geojson": zoned.geojson(),
        "synthetic_city.geojson": city_blocks,
    }


if __name__ == "__main__":
    for file_name, text in files().items():
        Path(__file__).with_name(file_name).write_text(text, encoding="utf-8", newline="\n")
