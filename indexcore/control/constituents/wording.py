"""Differences and their causes, in words."""

from collections.abc import Callable, Sequence
from typing import Any

from indexcore.control.constituents.differences import (
    BUSINESS_DAY,
    LEVEL,
    PRO_FORMA,
    SECOND_SOURCE,
    Difference,
)
from indexcore.control.constituents.own_level import OwnLevel
from indexcore.english import counted, first_few
from indexcore.methodologies.common.holdings import MEMBERSHIP, MISSING, ProviderChange

FIELDS = {
    "nav": "NAV",
    "fx": "exchange rate",
    "accrued": "accrued interest",
    "amount": "amount outstanding",
    "shares": "number of shares",
    "sp": "S&P rating",
    "moodys": "Moody's rating",
    "gdp": "GDP",
}
_IN_PERCENT = ("weight", "exposure", "volatility", "country_weight")
_PARAMETERS_IN_PERCENT = ("vol_target", "max_leverage", "fixed_exposure", "country_cap")


def field_name(field: str) -> str:
    return FIELDS.get(field, field.replace("_", " "))


def value(number: Any, field: str = "") -> str:
    if number is None:
        return "none"
    if isinstance(number, str):
        return number
    if field in (*_IN_PERCENT, *_PARAMETERS_IN_PERCENT) and abs(number) < 20:
        return f"{number * 100:.7g}%"
    return f"{number:,.0f}" if abs(number) >= 1e7 else f"{number:.10g}"


def points(effect: float, decimals: int) -> str:
    return f"{round(effect, decimals + 2) + 0.0:+.{decimals + 2}f}"


def both_values(each: Difference, them: str = "the provider", by: str = "for") -> str:
    """What differs, as a sentence without its full stop."""
    if each.field == MEMBERSHIP:
        verb = "selects" if each.side == PRO_FORMA else "holds"
        who = f"we {verb[:-1]} and {them} does not" if each.ours else f"{them} {verb} and we do not"
        return f"{each.id}, which {who}"
    if each.field == BUSINESS_DAY:
        return f"The day is a holiday for us, and {them} has a level"
    if each.field == LEVEL:
        return f"The official level is {each.theirs}, and the level in the file is {each.ours}"
    them = "the second source" if each.side == SECOND_SOURCE else them
    ours, theirs = (value(own, each.field) for own in (each.ours, each.theirs))
    name = "The cash" if each.id == "CASH" else f"The {field_name(each.field)} of {each.id}"
    name += ", as the file quotes it," * (each.field == "fx" and each.side != SECOND_SOURCE)
    return f"{name} is {ours} for us and {theirs} {by} {them}"


def our_rule(each: Difference) -> str:
    if not each.rule:
        return ""
    clause = f" ({each.clause})" * bool(each.clause)
    return f"{'Our result' if each.ours else 'Our reason'}: {each.rule}{clause}. {each.datum}"


def described(each: Difference, decimals: int) -> str:
    said = [f"{each.date}{', pro-forma' * (each.side == PRO_FORMA)}: {both_values(each)}."]
    if each.largest_effect is not None:
        largest = points(each.largest_effect, decimals)
        effect = points(each.effect, decimals)
        said.append(f"Effect: {effect} points{f', and at most {largest}' * (largest != effect)}.")
    elif each.effect:
        said.append(f"Effect: {points(each.effect, decimals)} points.")
    if each.echoes:
        said.append(f"It also accounts for {counted(each.echoes, 'other value')}.")
    if each.second_source:
        whose = {"ours": "our value", "theirs": "the provider's value", "neither": "a third value"}
        said.append(f"The second source has {whose[each.second_source]}.")
    if not each.is_break and each.side != SECOND_SOURCE:
        said.append("It is within the tolerance, or accepted.")
    return " ".join(filter(None, [*said, our_rule(each)]))


def _other_value(change: ProviderChange, field: str) -> str:
    ours, theirs = value(change.ours, field), value(change.theirs, field)
    of = f" of {change.subject}" * (not change.subject.startswith("("))
    when = f" on {change.day}" * bool(change.day)
    verb = "implies" if change.implied else "has"
    both = f"the provider's file {verb} {theirs}, and we have {ours}"
    return f"Another {field_name(field)}{of}{when} ({both})"


def _setting(change: ProviderChange) -> str:
    theirs, ours = (value(each, change.subject) for each in (change.theirs, change.ours))
    since = f" from {change.day} on, or earlier" * bool(change.day)
    return f"{change.subject} = {theirs}{since} ({'implied, ' * change.implied}instead of {ours})"


_OFFICIALLY = "in the provider's calculation"
_PHRASES: dict[str, Callable[[ProviderChange], str]] = {
    MISSING: lambda c: (
        f"A missing value of {c.subject} on {c.day} in the data (the provider has "
        f"{value(c.theirs)})"
    ),
    "other-membership": lambda c: (
        f"Another membership of {c.subject} "
        f"(only {'the provider has' if c.theirs else 'we have'} it)"
    ),
    "other-unit": lambda c: f"{c.subject} in another unit (a fraction taken for percent)",
    "inverted-series": lambda c: f"{c.subject} inverted (quoted the other way round)",
    "parameter": _setting,
    "amendment": _setting,
    "our-holiday": lambda c: f"A holiday on {c.day} on our side only (extra_business_days)",
    "their-holiday": lambda c: f"A holiday on {c.day} on the provider's side only (extra_holidays)",
    "their-missed-event": lambda c: f"A missed {c.ours} of {c.subject} on {c.day} {_OFFICIALLY}",
    "their-missed-coupon": lambda c: f"A missed coupon of {c.subject} on {c.day} {_OFFICIALLY}",
    "their-bid-for-ask": lambda c: f"The bid in place of the ask for the bonds bought on {c.day}",
    "unreported-default": lambda c: (
        f"A flat or default event of {c.subject} on {c.day} that the data lack"
    ),
    "unreported-redemption": lambda c: (
        f"A redemption of {c.subject} at {value(c.theirs)} on {c.day} that the data lack"
    ),
    "second-source": lambda c: (
        f"Our value of {c.subject} on {c.day} (it is {value(c.ours)}, and the second source has "
        f"{value(c.theirs)})"
    ),
}


def phrase(changes: Sequence[ProviderChange], names: Any) -> str:
    """Names a change, or several of one kind. `names` are the index's own words for fields."""
    first = changes[0]
    field = first.code.removeprefix("other-").replace("-", "_")
    own = (
        _PHRASES[first.code](first)
        if first.code in _PHRASES
        else _other_value(first, names.get(field, field))
    )
    if len(changes) == 1:
        return own
    subjects = list(dict.fromkeys(each.subject for each in changes[1:]))
    others = "it" if subjects == [first.subject] else first_few(subjects, 3)
    return f"{own.rstrip(',')}, with {counted(len(changes) - 1, 'more value')} of {others},"


def own_level(found: OwnLevel, decimals: int, has_differences: bool) -> str:
    follows, stated = (f"{each:.{decimals}f}" for each in (found.follows, found.stated))
    if found.is_certain:
        digit = " A gap of one last digit can have an earlier origin."
        return (
            f"The provider's own file does not give its level of {found.date}: its values give "
            f"{follows}, and it has published {stated}."
            + digit
            * (abs(found.follows - found.stated) < 1.5 * 10.0**-decimals)
        )
    agree = (
        "With the provider's values of" if has_differences else "The provider's values are ours on"
    )
    lacking = " and ".join(map(field_name, found.not_stated))
    where = (
        f"The file states no {lacking}, so the cause may lie there."
        if lacking
        else "So that level is wrong, or the gap comes from a day of which there is no file."
    )
    but = "but " * (not has_differences)
    return f"{agree} {found.date}, {but}the level is {follows} and not {stated}. {where}"
