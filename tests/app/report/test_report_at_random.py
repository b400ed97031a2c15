"""Reports on random towns, held against a recount of the persons in them.

Each figure that a report holds is turned back into the set of persons whom it counts. No such set
may be small, and nor may what one subtraction leaves.
"""

import re
from collections import defaultdict
from functools import cache
from itertools import combinations, permutations

import numpy as np
import pytest

from kfc_app.report import curve
from kfc_app.report.build import build_report
from tests.closing import closing_town, recount
from tests.published import MARK, number, read_report
from tests.towns import INCOMES, SEXES, random_town

LEAST = 10
BASELINES = "without fairness", "without the floor", "without the priority"
SEEDS = [0, 1, 2, 3, 5, 6, 9, 11, 12, 15, 17, *range(18, 36)]  # the others take seconds to solve
town = cache(random_town)


@pytest.fixture(autouse=True)
def no_curves_of_areas(monkeypatch):
    """Each takes a second. Curves have tests of their own."""
    monkeypatch.setattr(curve, "LITTLE_WORK_ON_AREAS", 0)
    monkeypatch.setattr(curve, "LITTLE_WORK", 0)


def is_few(people):
    return 0 < people < LEAST


class Recount:
    """Who is who, from the persons and the plans' labels alone."""

    def __init__(self, town):
        persons, analysis = town.persons, town.analysis
        result, rows = analysis.result, persons["row"].to_numpy()
        self.persons, self.everyone = persons, np.ones(len(persons), dtype=bool)
        self.having = {one: persons["income"].eq(one).to_numpy() for one in INCOMES}
        self.having |= {one: persons["sex"].eq(one).to_numpy() for one in SEXES}
        names = np.array(analysis.cluster_names)
        self.zones = {"plan": names[result.labels[rows]], "today": persons["today"].to_numpy()}
        self.trips = {"plan": result.distances[rows]}
        self.within, self.has_today = analysis.settings.request.within, result.today is not None
        if result.today:
            self.trips["today"] = result.today.distances[rows]
        if result.today and not analysis.dataset.sites:  # each zone takes its heir's name
            home = result.home[rows]
            self.zones["today"] = np.where(home < 0, self.zones["today"], names[home])
        others = {"at the nearest center": result.unconstrained}
        others |= dict.fromkeys(BASELINES, result.baseline)
        for name, plan in others.items():
            self.trips[name] = plan.distances[rows]
            if plan.layout.is_like(result.layout):
                self.zones[name] = names[plan.labels[rows]]
        self.moved = self.trips["plan"] > self.trips["at the nearest center"] * (1 + 1e-9)
        if result.today:
            self.moved = self.zones["plan"] != self.zones["today"]
            self.moved_before = result.baseline.switched[rows]

    def group(self, name):
        values = name.rpartition(": ")[2].split(" + ")
        return np.all([self.having[value] for value in values], axis=0)

    def attribute(self, group):
        return group.partition(": ")[0] if ": " in group else str(group in SEXES)

    def zone(self, name, plan="plan"):
        return self.zones[plan] == name


class Figures:
    """The sets of persons that a report counts, in families whose members do not overlap."""

    def __init__(self):
        self.families, self.faults = defaultdict(dict), []

    def count(self, family, name, who, printed):
        if printed is not None:
            assert printed == pytest.approx(who.sum(), abs=0.01), (family, name)
            self.families[family][name] = who

    def share(self, family, name, part, whole, printed):
        """With its whole's size, a share is a count, and so is the rest of the whole."""
        if printed is not None:
            assert printed == pytest.approx((part & whole).sum() / whole.sum(), abs=0.0006)
            self.families[family][name] = part & whole
            self.families["rest", family][name] = ~part & whole
            self.mean(family, name, whole, printed)

    def mean(self, family, name, who, printed):
        if printed is not None:
            self.families["mean", family][name] = who

    def leaks(self):
        named = {
            who.tobytes(): ((family, name), who)
            for family, members in self.families.items()
            for name, who in members.items()
        }.values()
        found = self.faults + [("small", name) for name, who in named if is_few(who.sum())]
        for (name, whole), (other, part) in permutations(named, 2):
            if is_few(whole.sum() - part.sum()) and not (part & ~whole).any():
                found.append(("one less another", name, other))
        for name, whole in named:
            for family, members in self.families.items():
                inside = [who for who in members.values() if not (who & ~whole).any()]
                rest = whole & ~np.any(inside, axis=0) if inside else whole
                if is_few(rest.sum()) and sum(map(np.sum, inside)) + rest.sum() == whole.sum():
                    found.append(("a total less the rest", name, family))
        return found


def read_zones(page, truth, figures):
    focus = truth.group(re.search("The group is “(.*?)”", page.text)[1])
    for line in page.tables[0]:
        name = next(iter(line.values()))
        plans = [title.partition("/")[2] for title in line if title.startswith("People")]
        for plan in plans:
            end, who = f"/{plan}" if plan else "", truth.zone(name, plan or "plan")
            plan = plan or "plan"
            figures.count(("zones", plan), name, who, number(line[f"People{end}"]))
            figures.mean(("trips", plan), name, who, number(line[f"Mean trip (km){end}"]))
            figures.share(
                ("focus", plan), name, focus, who, number(line[f"Share in the group{end}"])
            )
            if truth.within:
                reached = truth.trips[plan] <= truth.within
                printed = number(line[f"Share within reach{end}"])
                figures.share(("reach", plan), name, reached, who, printed)
        if len(plans) == 2:
            read_moves(line, name, truth.zone(name, plans[0]), truth.zone(name), plans[0], figures)


def read_moves(line, name, before, after, plan, figures):
    """Of today + in - out = plan, any three give the fourth. The map shows which is 0."""
    terms = {
        f"People/{plan}": before,
        "People/plan": after,
        "Moved/in": after & ~before,
        "Moved/out": before & ~after,
    }
    unknown = [title for title, who in terms.items() if line[title] == MARK and who.any()]
    for title, who in terms.items():
        printed = who.sum() if unknown == [title] else number(line[title])
        figures.count(title, name, who, printed)
    if line["Moved/in"] != MARK and line["People/plan"] != MARK:
        figures.count("stay", name, before & after, (before & after).sum())


def read_groups(page, truth, figures):
    for line in page.table("Group", "Share of all people"):
        name, who = line["Group"], truth.group(line["Group"])
        family = "groups", truth.attribute(name)
        figures.count(family, name, who, number(line["People"]))
        figures.share(family, name, who, truth.everyone, number(line["Share of all people"]))
        if page.settings["use_delta"]:
            figures.mean(family, name, who, number(line.get("Share allowed from", "")))
    lines = next(t for t in page.tables if "Group" in t[0] and "Share of all people" not in t[0])
    for line in lines:
        name, who = line["Group"], truth.group(line["Group"])
        for title, cell in list(line.items())[1:]:
            family, (figure, _, part) = (title, truth.attribute(name)), title.partition("/")
            if figure == "Share within reach":
                figures.share(family, name, truth.trips[part] <= truth.within, who, number(cell))
            elif part == "people":
                figures.count(family, name, who & truth.moved, number(cell))
            elif part == "share":
                figures.share(family, name, truth.moved, who, number(cell))
            elif part == "mean":
                then = re.search("a trip is than (.*?), so under", page.text)[1]
                changed = ~np.isclose(truth.trips["plan"], truth.trips[then], rtol=1e-12, atol=0)
                figures.mean(family, name, who & changed, number(cell))
            elif part == "most":
                figures.faults.append(("one person's trip", name))
            else:
                figures.mean(family, name, who, number(cell))


def read_costs(page, truth, figures):
    """A mean trip in two plans rests on those whose trips differ, and a share moved on movers."""
    are_shares = "Each group's share moved" in page.text
    differences = Figures()  # they can be taken from each other, but not from those against today
    for line in page.table("Group", "In this plan"):
        name, (_, before, now) = line["Group"], line
        who = truth.everyone if name == "Everyone" else truth.group(name)
        family = "costs", "" if name == "Everyone" else truth.attribute(name)
        figures.mean(family, name, who, number(line[now]) if line[now] != "no route" else None)
        if are_shares:
            figures.share(family, name, truth.moved, who, number(line[now]))
            figures.share((*family, before), name, truth.moved_before, who, number(line[before]))
        elif line[before] != MARK:
            trips = truth.trips["plan"], truth.trips[before.lower()]
            differences.mean(family, name, who & ~np.isclose(*trips, 1e-12, 0), 1)
    figures.faults += differences.leaks()


def read_closures(page, town, truth, figures):
    """The displaced and the others who move, in this plan and in each of the next best."""
    result = town.analysis.result
    for line in page.table("Who", "Group"):
        persons, name = recount(town, result), line["Group"]
        group = truth.everyone if name == "Everyone" else truth.group(name)
        who = persons[line["Who"]].to_numpy() & group
        family = line["Who"], "" if name == "Everyone" else truth.attribute(name)
        figures.count(family, name, who, number(line["People"]))
        figures.share(family, name, who, group, number(line["Share of the group"]))
        figures.mean(family, name, who, number(line["Mean trip planned (km)"]))
        longer = who & persons["longer"].to_numpy()
        figures.count((*family, "longer"), name, longer, number(line["With a longer trip"]))
    displaced = recount(town, result)["Displaced"].to_numpy() if result.today else None
    for printed in re.findall(r"That displaces (\S+)", page.text):
        figures.count("front page", "", displaced, number(printed))
    for printed in re.findall(r"For them, the mean trip is \S+ km today and (\S+)", page.text):
        figures.mean("front page", "", displaced, number(printed))
    columns = {"Displaced": "Displaced", "Others who move": "Others who move"}
    columns |= {"People with a longer trip": "longer", "People who change site": "moved"}
    printed = defaultdict(list)
    for line, plan in zip(page.table("Choice"), [result, *result.runners_up], strict=False):
        persons = recount(town, plan).eval("moved = today != planned")
        for title in columns.keys() & line.keys():
            who = persons[columns[title]].to_numpy()
            figures.count((title, line["Choice"], "choice"), "", who, number(line[title]))
            printed[title] += [] if line[title] == MARK else [who]
        if line["Group displaced most"] not in (MARK, "none"):
            found = re.fullmatch(r"(.*) \((\S+) of its (\S+) \w+\)", line["Group displaced most"])
            group, displaced = truth.group(found[1]), persons["Displaced"].to_numpy()
            figures.share(line["Choice"], found[1], displaced, group, number(found[2]))
            figures.count("displaced most", found[1], group, number(found[3]))
    for title, sets in printed.items():
        if any(is_few((one ^ other).sum()) for one, other in combinations(sets, 2)):
            figures.faults.append(("one choice less another", title))


def read_list(page, truth, figures):
    for line in page.table("Area", "From", "To"):
        who = (truth.persons["block"] == line["Area"]).to_numpy()
        figures.count("areas", line["Area"], who, number(line["People"]))


def read_sentences(page, truth, figures):
    text = re.sub(r"No more than [^.]*\.|fewer than 10 people|by up to \S+ \w+", "", page.text)
    for printed in re.findall(r"(?<![\d.,])(\d[\d.,]*) (?:more |fewer )?(?:person|people)", text):
        if is_few(number(printed)):
            figures.faults.append(("a sentence", printed))
    counts = {r"plan for (\S+) people": truth.everyone, r"changes the site of (\S+)": truth.moved}
    if truth.has_today:
        longer, shorter = (truth.trips["plan"] - truth.trips["today"]) * [[1], [-1]] > 1e-9
        counts |= {r"trip grows for (\S+)": longer, r"shrinks for (\S+)": shorter}
    if truth.within:
        counts[r"(\S+) people \([^)]*\) are within"] = truth.trips["plan"] <= truth.within
    for pattern, who in counts.items():
        for printed in re.findall(pattern, text):
            figures.count(pattern, "", who, number(printed))
    worst = r"(Today|The largest miss)[^“]*“([^”]*)” is (\S+) of the (\S+) \w+ in “([^”]*)”"
    for lead, group, share, size, zone in re.findall(worst, text):
        plan = "today" if lead == "Today" else "plan"
        figures.count(("zones", plan), zone, truth.zone(zone, plan), number(size))
        figures.share(
            (group, plan), zone, truth.group(group), truth.zone(zone, plan), number(share)
        )
    bears = r"“([^”]*)”(?:,|:| is moved most:) (\S+) of its \S+ \w+ (?:change|are moved)"
    for group, share in re.findall(bears, text):
        figures.share("bears", group, truth.moved, truth.group(group), number(share))
    for zone, size in re.findall(r"“([^”]*)” has (\S+) \w+ for \d+ seats", text):
        figures.count(("zones", "today"), zone, truth.zone(zone, "today"), number(size))
    for zone, size in re.findall(r"“([^”]*)” holds (\S+) where", text):
        figures.count(("zones", "plan"), zone, truth.zone(zone), number(size))
    for zone in re.findall(r"“([^”]*)” (?:grows|shrinks|goes from)", text):
        for plan in ("today", "plan"):
            figures.mean(("zones", plan), zone, truth.zone(zone, plan), 1)


def known(value):
    return None if value is None or np.isnan(value) else value


def read_flows(plot, truth, figures):
    for trace in plot["data"][:-1]:
        for way, people in zip(trace["hovertext"], trace["x"], strict=True):
            start, end = way.split(" → ")
            flow = truth.persons["today"].eq(start).to_numpy() & truth.zone(end)
            figures.count("flows", way, flow, plot["data"][-1]["x"][trace["hovertext"].index(way)])
            if known(people) is not None and MARK not in trace["name"]:
                figures.count(
                    ("flows", trace["name"]), way, flow & truth.group(trace["name"]), people
                )
                if truth.persons["row"][flow].nunique() == 1:
                    figures.faults.append(("the groups of one area", way))


def read_mixes(plot, truth, figures):
    titles = [note["text"][3:-4] for note in plot["layout"]["annotations"]]
    traces = [trace for trace in plot["data"] if trace["mode"] != "text"]
    for group, trace in zip(titles, traces, strict=True):
        if group.endswith("…"):
            continue
        for text, share, size in zip(trace["text"], trace["y"], trace["customdata"], strict=True):
            zone, plan = text.split(", ")
            plan = {"now": "plan", "": "plan"}.get(plan, plan)
            who = truth.zone(zone, plan)
            figures.count(("zones", plan), zone, who, known(size))
            figures.share((group, plan), zone, truth.group(group), who, known(share))
    for shape in plot["layout"]["shapes"]:
        group = titles[int(shape["yref"][1:] or 1) - 1]
        if shape["type"] == "line" and not group.endswith("…"):
            figures.share("everyone's", group, truth.group(group), truth.everyone, shape["y0"])


def bars(trace, plot):
    """Each group's value, where it is shown. A bar that is withheld must have no length."""
    names = [name.rpartition(" in ")[2] for name in plot["layout"]["yaxis"]["ticktext"]]
    for name, value, text in zip(names, trace["x"], trace["text"], strict=True):
        assert text != MARK or value == 0
        if text != MARK and not name.endswith("…"):
            yield name, known(value)


def read_burden(plot, truth, figures):
    for name, share in bars(plot["data"][0], plot):
        figures.share(
            ("burden", truth.attribute(name)), name, truth.moved, truth.group(name), share
        )
    for trace in plot["data"][1:]:
        for name, mean in bars(trace, plot):
            figures.mean("burden", name, truth.group(name), mean)


def read_reach(plot, truth, figures):
    for trace in plot["data"]:
        plan = trace["name"].replace("in this ", "")
        for name, value in bars(trace, plot):
            family, who = ("reach", plan, truth.attribute(name)), truth.group(name)
            if trace["xaxis"] == "x":
                figures.share(family, name, truth.trips[plan] <= truth.within, who, value)
            else:
                figures.mean(family, name, who, value)


def read_areas(plot, truth, figures):
    for trace in plot["data"]:
        if re.search(r"blk|\d (person|people)", " ".join(trace.get("hovertext", []))):
            figures.faults.append(("an area's id or people", trace["hovertext"][0]))
        if np.ptp(trace.get("marker", {}).get("size", 0)):
            figures.faults.append(("dots sized by people",))


def read_squares(plot, truth, figures):
    places = truth.persons[["lon", "lat"]].to_numpy()
    squares = [trace for trace in plot["data"] if trace["mode"] == "none"]
    marks = plot["data"][len(squares)]
    for trace in squares:
        for corners in np.array([trace["x"], trace["y"]], dtype=float).T.reshape(-1, 6, 2):
            gap = (corners[2] - corners[0]) * 0.0436  # they are drawn a little apart
            inside = ((places >= corners[0] - gap) & (places <= corners[2] + gap)).all(axis=1)
            if inside.sum() < LEAST:
                figures.faults.append(("a square", inside.sum()))
    for hover, *place in zip(marks["hovertext"], marks["x"], marks["y"], strict=True):
        who = truth.zone(hover.partition(":")[0])
        if is_few(who.sum()) and np.allclose(place, places[who].mean(axis=0), rtol=0, atol=1e-6):
            figures.faults.append(("the middle of a few", hover))


# A new chart fails the test until it has a reader here.
READERS = {
    "Who changes, from where to where": read_flows,
    "Each group's share of each cluster": read_mixes,
    "What fairness costs each group": read_burden,
    "What this plan costs each group": read_burden,
    "Reach and trips by group": read_reach,
    "Where the clusters lie": read_squares,
    "The zones today and after": read_areas,
    "The map before and after": read_areas,
    "The clusters on the map": read_areas,
    "Who is beyond reach": read_areas,
}


def leaks_in(town, **options):
    page, truth, figures = (
        read_report(build_report(town.analysis, **options)),
        Recount(town),
        Figures(),
    )
    for read in (read_zones, read_groups, read_costs, read_list, read_sentences):
        read(page, truth, figures)
    read_closures(page, town, truth, figures)
    for title, plots in page.charts.items():
        for plot in plots:
            READERS[title](plot, truth, figures)
    for line in page.table("Cluster", "Mean lat"):
        figures.mean(
            "places", line["Cluster"], truth.zone(line["Cluster"]), number(line["Mean lat"])
        )
    # The same figure in two plans rests on those who are in only one of them.
    for (one, first), (other, second) in combinations(figures.families.items(), 2):
        if len(one) == len(other) == 2 and one[0] == other[0] and "plan" in (one[1], other[1]):
            few = [n for n in first.keys() & second.keys() if is_few((first[n] ^ second[n]).sum())]
            figures.faults += [("plan less today", one, name) for name in few]
    return figures.leaks()


@pytest.mark.parametrize("seed", SEEDS)
def test_no_small_figure_is_printed_or_follows_from_a_subtraction(seed):
    assert leaks_in(town(seed)) == []


@pytest.mark.parametrize("seed", [0, 2, 3, 10, 19, 22, 27, 28, 33])
def test_nor_does_one_follow_from_the_costs_under_a_priority(seed):
    assert leaks_in(town(seed, priority=1.0)) == []


@pytest.mark.parametrize("seed", range(3))
def test_nor_from_the_displaced_and_the_next_best_choices(seed):
    assert leaks_in(closing_town(seed)) == []


def test_with_no_least_count_the_same_recount_finds_every_kind_of_leak():
    found = {leak[0] for seed in (18, 26, 30, 35) for leak in leaks_in(town(seed), min_cell=0)}
    assert found >= {
        "small", "one less another", "a total less the rest", "plan less today", "a sentence",
        "a square", "an area's id or people", "dots sized by people", "the groups of one area",
    }  # fmt: skip


@pytest.mark.parametrize("seed", [0, 1, 3, 5, 21, 22, 23])
def test_every_sentence_says_whom_it_rests_on(seed):
    """Nobody is under one person, so only text that does not say so would be withheld."""
    page = read_report(build_report(town(seed).analysis, min_cell=1))
    explained = r"† Withheld: it rests|withheld† too"
    assert MARK not in re.sub(explained, "", f"{page.text} {page.tables}")
