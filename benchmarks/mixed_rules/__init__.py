"""Towns of 50 to 150 rows with rules mixed at random, against a plain integer program."""

from collections import Counter
from collections.abc import Iterable

from benchmarks.measuring import print_table
from benchmarks.mixed_rules.cases import Town, random_town
from benchmarks.mixed_rules.checks import FAULTS, Verdict, verdict
from benchmarks.mixed_rules.program import Optimum, optimum

TOWNS = 200
Trial = tuple[Town, Optimum, Verdict]


def mixed_rules() -> None:
    trials = []
    for seed in range(TOWNS):
        town = random_town(seed)
        best = optimum(town)
        found = verdict(town, best)
        trials.append((town, best, found))
        if found.faults or (found.ratio is not None and not found.is_near):
            print(described(town, found), flush=True)
    print_totals(trials)


def described(town: Town, found: Verdict) -> str:
    ratio = "no plan known" if found.ratio is None else f"ratio {found.ratio:.3f}"
    rows = "areas" if "people" in town.data else "people"
    faults = "".join(f"; {kind}: {what[:70]}" for kind, what in found.faults.items())
    name = f"Seed {town.options['random_state']}, {town.goal}, {rows} ({' '.join(town.rules)})"
    return f"{name}: {ratio}, {found.seconds:.1f} s{faults}"


def print_totals(trials: list[Trial]) -> None:
    header = "Cases", "All", "With a plan", "Optimum unproven", "Within 5%", *FAULTS, "CPU time"
    budgeted = [trial for trial in trials if "max_changes" in trial[0].options]
    others = [trial for trial in trials if "max_changes" not in trial[0].options]
    rows = _totals("With a budget of moves", budgeted), _totals("Others", others)
    print_table("Mixed rules against an integer program", header, rows)


def _totals(name: str, trials: list[Trial]) -> Iterable[object]:
    verdicts = [found for _, _, found in trials]
    possible = sum(found.ratio is not None for found in verdicts)
    near = sum(found.is_near for found in verdicts)
    unproven = sum(not best.is_proven for _, best, _ in trials)
    faults = Counter(kind for found in verdicts for kind in found.faults)
    seconds = [found.seconds for found in verdicts]
    yield from (name, len(trials), possible, unproven, f"{near} ({near / max(possible, 1):.0%})")
    yield from (faults[kind] for kind in FAULTS)
    yield f"{sum(seconds):.0f} s; at most {max(seconds, default=0):.1f} s"
