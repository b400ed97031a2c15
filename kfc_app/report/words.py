"""The report's verdict, tiles and warnings, as the gate lets them pass."""

from kfc_app.headline import Headline
from kfc_app.report.question import rules
from kfc_core.audit.cautions import all_notices, findings, wrong_question
from kfc_core.audit.closures import uneven_closures
from kfc_core.audit.disclosure.gate import Gate, rows_are_places
from kfc_core.audit.spreading import what_is_mixed
from kfc_core.model.rules import LOCKS
from kfc_core.model.statements import MARK, WITHHELD, Statement, about
from kfc_core.notices import Notice, counted, without_flags
from kfc_core.study.analysis import Analysis
from kfc_core.study.renumbering import find_renumbering


def row_words(analysis: Analysis) -> tuple[str, str]:
    """What one row is called, and several."""
    return ("area", "areas") if analysis.dataset.groups.are_areas else ("person", "people")


def headline(analysis: Analysis, gate: Gate) -> str:
    verdict_line, _ = findings(analysis)
    return gate.say(verdict_line) or f"The verdict is {WITHHELD}."


def verdict(analysis: Analysis, gate: Gate, with_rows: bool) -> list[str]:
    """The sentences under the headline, without those that only repeat a rule."""
    result = analysis.result
    _, details = findings(analysis)
    sentences = [*details, what_is_mixed(analysis)]
    if wrong := wrong_question(analysis):
        sentences.insert(0, without_flags(wrong.text))
    if LOCKS in result.broken_rules and not (with_rows or rows_are_places(analysis)):
        breach = LOCKS.breach(result, analysis.cluster_names)  # it names people, with their sites
        sentences = [sentence for sentence in sentences if breach not in sentence]
    stated = [rule for _, rule in rules(analysis, gate)]
    passed = [gate.say(sentence) for sentence in sentences if sentence not in stated]
    return [sentence for sentence in passed if sentence]


def shown_tiles(tiles: list[Headline], gate: Gate) -> list[Headline]:
    return [_shown_tile(tile, gate) for tile in tiles]


def _shown_tile(tile: Headline, gate: Gate) -> Headline:
    value = gate.say(tile.value)
    against = gate.say(tile.against)
    if not value:
        value = MARK
        against = against or "withheld"
    elif tile.against and not against:
        against = f"comparison {WITHHELD}"
    return Headline(_shown_label(tile.name, gate), value, against, _shown_label(tile.meaning, gate))


def _shown_label(text: str, gate: Gate) -> str:
    """A tile's name or meaning holds no figure of the result, unless it says so."""
    return gate.say(text) if isinstance(text, Statement) else text


def warnings(analysis: Analysis, gate: Gate, with_rows: bool) -> list[str]:
    """The warnings that may be shown, and then how many are withheld."""
    notices = _warnings_in_order(analysis)
    texts = [str(notice) if with_rows else gate.say(notice.text) for notice in notices]
    shown = [without_flags(text) for text in texts if text]
    if withheld := len(texts) - len(shown):
        shown.append(
            f"{counted(withheld, 'warning is', 'warnings are')} {WITHHELD} as a precaution. The "
            "dashboard and the command line show every warning."
        )
    return shown


def _warnings_in_order(analysis: Analysis) -> list[Notice]:
    """The warnings on the plan, then those on the data."""
    dataset = analysis.dataset
    notices = sorted(all_notices(analysis), key=lambda notice: notice in dataset.notices)
    uneven = uneven_closures(analysis.result)  # it must not be left to the appendix
    notices.sort(key=lambda notice: notice != uneven)
    if renumbering := find_renumbering(dataset, analysis.result):
        first = renumbering.notice  # as it casts doubt on every figure of moves and trips
        notices.sort(key=lambda notice: notice != first)
    # A wrong question is told in the verdict.
    return [notice for notice in notices if notice is not wrong_question(analysis)]


def rows_used(analysis: Analysis, gate: Gate) -> str:
    table, used = analysis.dataset.table, len(analysis.dataset.rows)
    listed = counted(len(table), *row_words(analysis))
    text = f"{table.name} lists {listed}, of which {used:,} are used."
    instead = f"The data is {table.name}. How many rows it lists is {WITHHELD}."
    return gate.say(about(text, rows=[len(table), used], instead=instead))
