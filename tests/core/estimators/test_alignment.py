"""Labelled inputs are paired by label, and no doubt about them passes in silence."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.pipeline import make_pipeline

from kfc_core import FairCoverage, FairKCenter, FairKMeans, FairKMedian, FairRezoning, InputError
from kfc_core.estimators.inputs import Data

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROWS = list("pqrs")
X = pd.DataFrame({"x": [0, 1, 8, 9]}, index=ROWS)
PEOPLE = pd.Series([1, 2, 3, 4], index=ROWS)
SITES = pd.DataFrame({"x": [0, 9]}, index=["A", "B"])
MINUTES = pd.DataFrame({"B": [9, 8, 1, 0], "A": [0, 1, 8, 9]}, index=ROWS)
PATH = [[0, 1], [1, 2], [2, 3]]


def read(X=X, model=None, **data):
    return (model or FairKMedian(1))._problem(Data(X, **data))


def people(X=X, **data):
    return read(X, **data).groups.people.tolist()


def sites_of(model):
    return model.center_indices_[model.labels_].tolist()


def three_sites(labels):
    return pd.DataFrame({"x": [0, 9, 5]}, index=labels)


@pytest.mark.parametrize("form", [pd.Series, dict, lambda seats: pd.Series(seats).to_frame()])
@pytest.mark.parametrize("travel", [MINUTES, pl.from_pandas(MINUTES)])
def test_seats_go_to_the_site_that_they_name(form, travel):
    model = FairKMedian(2).fit(None, travel=travel, capacity=form({"A": 1, "B": 3}))
    assert sites_of(model) == [1, 0, 0, 0]


@pytest.mark.parametrize("travel", [MINUTES, MINUTES[::-1], pl.from_pandas(MINUTES)])
def test_travel_follows_x_and_facilities(travel):
    model = FairKMedian(1).fit(X, travel=travel, facilities=SITES, keep=["A"])
    assert (sites_of(model), model.result_.distances.tolist()) == ([0] * 4, [0, 1, 8, 9])


def test_seats_go_to_zones_that_have_no_sites():
    for zones in ("PQ", (0, 1)):
        seats = pd.Series([3, 1], index=list(zones[::-1]))
        problem = read(model=FairRezoning(), current=np.repeat(list(zones), 2), capacity=seats)
        assert problem.limits.seats.tolist() == [1, 3]


def test_without_x_the_rows_are_those_of_travel():
    assert people(None, travel=MINUTES[::-1], people=PEOPLE) == [4, 3, 2, 1]


def test_inputs_follow_each_other_where_x_has_no_labels():
    for points in (X.to_numpy(), X.reset_index(drop=True)):
        assert people(points, travel=MINUTES, people=PEOPLE) == [1, 2, 3, 4]
        with pytest.warns(UserWarning, match="taken to be in the order of travel.index"):
            assert people(points, travel=MINUTES, people=PEOPLE[::-1]) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("of_x", "of_people"),
    [
        (range(1, 5), range(4, 0, -1)),
        ([1, 2, 3, 4], list("4321")),
        (list("1234"), [4.0, 3.0, 2.0, 1.0]),
        (pd.RangeIndex(4, name="id"), [3, 2, 1, 0]),
        (pd.CategoricalIndex(ROWS), ROWS[::-1]),
        (index := pd.MultiIndex.from_product([["a", "b"], [1, 2]]), index[::-1]),
        (index := pd.date_range("2020", periods=4), index[::-1]),
    ],
)
def test_labels_of_any_kind(of_x, of_people):
    assert people(X.set_axis(of_x), people=PEOPLE.set_axis(of_people)) == [4, 3, 2, 1]


@pytest.mark.parametrize(
    ("labels", "said"),
    [
        ("qprt", "people.index has “t”, which X.index lacks; X.index has “s”"),
        ("abcd", "people.index has “a”"),
        ("qprr", "people.index repeats “r”"),
    ],
)
def test_labels_that_disagree_are_named(labels, said):
    with pytest.warns(UserWarning, match=f"{said}.*by position.*people.to_numpy"):
        assert people(people=PEOPLE.set_axis(list(labels))) == [1, 2, 3, 4]


def test_labels_that_position_cannot_stand_in_for_are_refused():
    with pytest.raises(InputError, match=r"X\.index has “s”, which people\.index lacks"):
        read(people=PEOPLE[:3])
    with pytest.raises(InputError, match=r"capacity has “C”, which facilities\.index lacks"):
        read(facilities=SITES, capacity={"A": 1, "C": 3})
    with pytest.raises(InputError, match="a key for each label"):
        read(facilities=[[0], [9]], capacity={"A": 1, "B": 3})
    assert read(facilities=[[0], [9]], capacity={1: 3, 0: 1}).limits.seats.tolist() == [1, 3]


@pytest.mark.parametrize(
    ("of_x", "of_people"),
    [
        (range(4), ROWS),
        (ROWS, range(4)),
        (range(4), [9, 2, 3, 7]),
        (range(1, 5), range(4)),
        ([3, 1, 0, 2], [3, 1, 0, 2]),
        (list("ppqq"), list("ppqq")),
    ],
)
def test_the_same_index_or_a_default_one_makes_no_noise(of_x, of_people):
    assert people(X.set_axis(of_x), people=PEOPLE.set_axis(of_people)) == [1, 2, 3, 4]


@pytest.mark.parametrize("indexes", [([3, 2, 1, 0], range(4)), (range(4), [3, 2, 1, 0])])
def test_a_default_index_beside_its_own_shuffle_stays_in_place_with_a_warning(indexes):
    points, counts = X.set_axis(indexes[0]), PEOPLE.set_axis(indexes[1])
    with pytest.warns(UserWarning, match=r"people.reindex\(index=X.index\).*people.to_numpy"):
        assert people(points, people=counts) == [1, 2, 3, 4]
    assert people(points, people=counts.reindex(index=points.index)) == [4, 3, 2, 1]
    assert people(points, people=counts.to_numpy()) == [1, 2, 3, 4]


def test_the_columns_of_a_dict_are_one_table():
    counts = PEOPLE.reset_index(drop=True)
    assert people(X.to_numpy(), group_counts={"a": counts[::-1], "b": counts}) == [2, 4, 6, 8]


def test_a_warning_points_at_the_call():
    model, groups = FairKCenter(1), pd.Series(list("aabb"), index=list("wxyz"))
    with pytest.warns(UserWarning, match="paired by position") as caught:
        model.fit(X, sensitive_features=groups)
        make_pipeline(model).fit_predict(X, fairkcenter__sensitive_features={"sex": groups})
    assert [one.filename for one in caught] == [__file__] * 2


@pytest.mark.parametrize("labels", [range(1, 4), [1, 2, 3]])
def test_sites_numbered_from_1(labels):
    with pytest.warns(UserWarning, match="current is read as labels"):
        model = FairRezoning().fit(X, facilities=three_sites(labels), current=[1, 1, 2, 2])
    assert sites_of(model) == [0, 0, 1, 1]


@pytest.mark.parametrize("name", ["keep", "close"])
@pytest.mark.parametrize(
    ("labels", "given", "found", "read_as"),
    [
        (range(1, 4), [1, 3], (0, 2), None),
        (range(1, 4), ["1"], (0,), None),
        (list("123"), [1, 3], (0, 2), None),
        (list("ABC"), [1], (1,), None),
        (list("AAC"), ["C"], (2,), None),
        (list("ABC"), pl.Series(["B"]), (1,), None),
        (list("ABC"), [], (), None),
        (range(1, 4), [1], (0,), "labels"),
        (range(1, 4), [0, 1], (0, 1), "positions"),
        (list("123"), [1], (1,), "positions"),
        ([1, 7, 7], [1], (1,), "positions"),
        ([2, 2, 7], [2], (2,), "positions"),
    ],
)
def test_a_label_or_a_position(name, labels, given, found, read_as, recwarn):
    limits = read(facilities=three_sites(labels), **{name: given}).limits
    assert limits.keep + limits.closed == found
    assert [f"read as {read_as}" in str(one.message) for one in recwarn] == [True] * bool(read_as)


def test_a_label_of_two_sites_is_refused():
    with pytest.raises(InputError, match="“A”, the label of more than one site"):
        read(facilities=three_sites(list("AAC")), keep=["A"])


def test_sites_with_two_sets_of_labels_go_by_either():
    with pytest.warns(UserWarning, match="travel.columns has “B”"):
        problem = read(
            facilities=SITES.set_axis(range(5, 7)), travel=MINUTES, keep=["A"], close=[5]
        )
    assert (problem.limits.keep, problem.limits.closed) == ((1,), (0,))


def test_rows_and_zones_are_named_like_sites():
    assert read(keep=["r"]).limits.keep == (2,)
    assert read(model=FairRezoning(), current=[1, 2, 3, 3], close=[1]).limits.closed == (0,)


def test_neighbours_by_label():
    table = pd.DataFrame(np.eye(4, k=1) + np.eye(4, k=-1), index=ROWS, columns=ROWS)
    mixed = table.loc[list("qspr"), list("qspr")]
    for given in (
        PATH,
        {"q": ["p", "r"], "s": ["r"]},
        pd.DataFrame({"from": list("pqr"), "to": list("qrs")}),
        table.loc[list("qspr"), list("rpqs")],
        mixed.reset_index(drop=True),
        mixed.set_axis(range(4), axis=1),
        mixed.replace(0, np.nan),
        pl.from_pandas(mixed),
    ):
        assert read(neighbors=given).limits.neighbors.tolist() == PATH
    assert read(X[:2], neighbors=table.iloc[:2, :2]).limits.neighbors.tolist() == PATH[:1]
    with pytest.raises(InputError, match="“t”, which is no row"):
        read(neighbors={"p": ["t"]})


def test_an_adjacency_table_that_leaves_a_doubt():
    with pytest.warns(UserWarning, match="neighbors.columns is in another order"):
        read(X.to_numpy(), neighbors=pd.DataFrame(np.eye(4, k=1))[::-1])
    with pytest.raises(InputError, match="1 where rows touch"):
        read(neighbors=pd.DataFrame("yes", ROWS, ROWS))


def test_neighbours_that_could_be_labels_or_positions():
    numbered = X.set_axis(range(1, 5))
    assert read(numbered, neighbors={1: [2], 4: []}).limits.neighbors.tolist() == [[0, 1]]
    assert read(numbered, neighbors=PATH).limits.neighbors.tolist() == PATH
    with pytest.warns(UserWarning, match="neighbors is read as positions"):
        assert read(numbered, neighbors={1: [2]}).limits.neighbors.tolist() == [[1, 2]]


def test_polars_columns_are_labels():
    points = pl.DataFrame({"x": [0, 1, 8, 9], "y": [5, 5, 5, 5]})
    sites, sex = pl.DataFrame({"y": [5, 6], "x": [0, 9]}), pl.Series("sex", list("abab"))
    problem = read(
        points, facilities=sites, sensitive_features=sex, current=pl.Series([0, 0, 1, 1])
    )
    assert problem.space.facilities.tolist() == [[0, 5], [9, 6]]
    assert problem.groups.keys == (("sex", "a"), ("sex", "b"))
    assert read(points, group_counts=points).groups.names == ["x", "y"]
    assert read(points, group_counts={"age": points}).groups.names == ["age: x", "age: y"]
    with pytest.warns(UserWarning, match=r"lacks the columns \['x'\]"):
        read(points, facilities=sites.rename({"x": "east"}))


def test_polars_columns_may_go_by_number():
    read(facilities=SITES, travel=pl.DataFrame(MINUTES.to_numpy()))
    groups = pl.DataFrame({"sex": list("abab")})
    for column in (0, "sex"):
        problem = read(model=FairKMedian(1, alpha={(column, "a"): 0.6}), sensitive_features=groups)
        assert problem.groups.keys[0] == (column, "a")


@pytest.mark.parametrize("seed", range(20))
def test_shuffling_a_labelled_input_never_changes_the_plan(seed):
    rng = np.random.default_rng(seed)
    rows = pd.Index([f"block {n}" for n in range(7)] if seed % 2 else range(101, 108))
    sites = pd.Index(list("ABCD") if seed % 3 else range(11, 15))
    counts = pd.DataFrame(rng.integers(1, 9, (7, 2)), rows, ["a", "b"])
    touch = np.triu(rng.random((7, 7)) < 0.6, 1) | np.eye(7, k=1, dtype=bool)
    data = {
        "X": pd.DataFrame(rng.random((7, 2)), rows),
        "facilities": pd.DataFrame(rng.random((4, 2)), sites),
        "travel": pd.DataFrame(rng.random((7, 4)), rows, sites),
        "capacity": pd.Series(rng.integers(45, 90, 4), sites),
        "people": counts.sum(axis=1),
        "current": pd.Series(sites[rng.permutation(7) % 3], rows),
        "neighbors": pd.DataFrame(touch | touch.T, rows, rows),
        "group_counts": counts,
    }
    if seed % 4 == 0:
        data["sensitive_features"] = data.pop("group_counts")["a"] > 4
    kind = [FairKCenter, FairKMedian, FairKMeans, FairCoverage, FairRezoning][seed % 5]
    options = {FairCoverage: {"n_clusters": 3, "within": 0.4}, FairRezoning: {}}
    model = kind(**options.get(kind, {"n_clusters": 3}), alpha=0.95, random_state=0)

    def plan(**changes):
        return sites_of(model.fit(**data | changes, keep=[sites[1]])), model.objective_

    def shuffled(name):
        given = data[name].sample(frac=1, random_state=rng)
        if name in ("travel", "neighbors"):
            return given.sample(frac=1, axis=1, random_state=rng)
        return given.to_dict() if given.ndim == 1 and rng.random() < 0.3 else given

    others = data.keys() - {"X", "facilities"}
    assert plan(**{name: shuffled(name) for name in sorted(others)}) == plan()
    # X and facilities set the order of the answer, which may break a tie another way.
    points, places = shuffled("X"), shuffled("facilities")
    found, objective = plan(X=points, facilities=places)
    trips = data["travel"].loc[points.index, places.index].to_numpy()[range(7), found]
    assert model.result_.distances.tolist() == trips.tolist()
    assert objective == pytest.approx(plan()[1])
