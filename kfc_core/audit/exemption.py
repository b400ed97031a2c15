"""What the rules ask of a plan whose displaced people are exempt from them."""

from typing import Any

from kfc_core.audit.closures import displaces
from kfc_core.model.result import Result
from kfc_core.model.rules import EXEMPT_DISPLACED, LONGEST_DETOUR, Rule


def exempts(result: Result) -> bool:
    """Whether the result displaces people, and some rule in force leaves them out."""
    return EXEMPT_DISPLACED in result.problem.rules and displaces(result)


def rule_sentence(rule: Rule, setting: Any, result: Result, unit: str) -> str:
    """The sentence that states a rule, with what the exemption takes from it."""
    sentence = rule.sentence(setting, unit)
    if not (rule.spares_displaced and exempts(result)):
        return sentence
    if rule is LONGEST_DETOUR:
        return (
            f"{sentence.removesuffix('.')}, or for the displaced, {setting:.10g} times that to "
            "their nearest open site."
        )
    return f"Not counting the displaced, {sentence[0].lower()}{sentence[1:]}"
