"""The report's verdict, tiles and warnings, as the gate lets them pass."""

from kfc_app.headline import Headline
from kfc_app.report.question import rules
from kfc_core.audit.cautions import all_notices, findings, wrong_question
from kfc_core.audit.disclosure.gate import Gate, rows_are_places
from kfc_core.audit.spreading import what_is_mixed
from kfc_core.model.rules import LOCKS
from kfc_core.model.statements import MARK, WITHHELD, Statement, about
from kfc_core.notices import counted, without_flags
from kfc_core.study.analysis import Analysis
from kfc_core.study.renumbering import find_renumbering


def row_words(analysis: Analysis) -> tuple[str, str]:
    """What one row is called, and several."""
    return ("area", "areas") if analysis.dataset.groups.are_areas else ("person", "people")


def headline(analysis: Analysis, gate: Gate) -> str:
    return gate.say(findings(analysis)[0]) or f"The verdict is {WITHHELD}."


def verdict(analysis: Analysis, gate: Gate, with_rows: bool) -> list[str]:
    """The sentences under the headline, without those that only repeat a rule."""
    result, said = analysis.result, [*findings(analysis)[1], what_is_mixed(analysis)]
    if wrong := wrong_question(analysis):
        said.insert(0, without_flags(wrong.text))
    if LOCKS in result.broken_rules and not (with_rows or rows_are_places(analysis)):
        named = LOCKS.breach(result, analysis.cluster_names)  # people, with their sites
        said = [one for one in said if named not in one]
    stated = [rule for _, rule in rules(analysis, gate)]
    return [shown for one in said if one not in stated and (shown := gate.say(one))]


def shown_tiles(tiles: list[Headline], gate: Gate) -> list[Headline]:
    def label(text: str) -> str:
        """A name or a meaning holds no figure of the result, unless it says so."""
        return gate.say(text) if isinstance(text, Statement) else text

    def shown(tile: Headline) -> Headline:
        value, against = gate.say(tile.value), gate.say(tile.against)
        if not value:
            value, against = MARK, against or "withheld"
        elif tile.against and not against:
            against = f"comparison {WITHHELD}"
        return Headline(label(tile.name), value, against, label(tile.meaning))

    return [shown(tile) for tile in tiles]


def warnings(analysis: Analysis, gate: Gate, with_rows: bool) -> list[str]:
    """The warnings on the plan, then those on the data, then how many are withheld."""
    notices = sorted(all_notices(analysis), key=analysis.dataset.notices.__contains__)
    if renumbering := find_renumbering(analysis.dataset, analysis.result):
        first = renumbering.notice  # as it casts doubt on every figure of moves and trips
        notices.sort(key=lambda one: one != first)
    notices = [one for one in notices if one is not wrong_question(analysis)]  # it is the verdict
    texts = [str(notice) if with_rows else gate.say(notice.text) for notice in notices]
    said = [without_flags(text) for text in texts if text]
    if withheld := len(texts) - len(said):
        said.append(
            f"{counted(withheld, 'warning is', 'warnings are')} {WITHHELD} as a precaution. The "
            "dashboard and the command line show every warning."
        )
    return said


def rows_used(analysis: Analysis, gate: Gate) -> str:
    table, used = analysis.dataset.table, len(analysis.dataset.rows)
    listed = counted(len(table), *row_words(analysis))
    text = f"{table.name} lists {listed}, of which {used:,} are used."
    instead = f"The data is {table.name}. How many rows it lists is {WITHHELD}."
    return gate.say(about(text, rows=[len(table), used], instead=instead))
