"""A definition's parameters as a flat list of names and values, and changes to them."""

import datetime as dt
import difflib
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from indexcore.errors import InputError
from indexcore.methodologies.common import dotted
from indexcore.methodologies.common.definition import Anchor, Definition
from indexcore.methodologies.common.variation import (
    Among,
    Neighbours,
    NotVaried,
    Variation,
    variation_of,
)
from indexcore.methodologies.common.wording import as_text, faults

D = TypeVar("D", bound=Definition)

ANCHOR_SETTINGS = ("anchor.date", "anchor.level")  # which can be set where there is no anchor yet

_NOT_VARIED = NotVaried()
_PERCENTAGE = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))\s*%")
_OF_AN_AMENDMENT = re.compile(r"amendments\.(\d+)\.(.+)")


@dataclass(frozen=True)
class Parameter:
    name: str  # dotted where nested; lists count from 1: "components.2.weight"
    value: Any
    description: str
    unit: str
    clause: str
    choices: tuple[Any, ...]
    live: bool | Literal["in part"]
    variation: Variation = _NOT_VARIED

    @property
    def text(self) -> str:
        """The value as `--set` takes it."""
        if self.unit == "%" and isinstance(self.value, float):
            return f"{self.value * 100:.10g}%"
        return as_text(self.value)

    @property
    def usual_values(self) -> list[Any]:
        """The other numbers that are each tried as the cause of a break."""
        if isinstance(self.variation, Neighbours):
            return [self.value - 1, self.value + 1]
        values = self.variation.values if isinstance(self.variation, Among) else ()
        return [value for value in values if value != self.value]


def parameters(definition: Definition) -> list[Parameter]:
    """Those that its choices use, and then the amendments', such as `amendments.1.fee`."""
    unused = definition.unused(vars(definition))
    every = _of_model(definition, "", definition.clauses)
    listed = [each for each in every if each.name.partition(".")[0] not in unused]
    for number, (since, changed) in enumerate(amended(definition).items(), start=1):
        prefix, meaning = f"amendments.{number}", "First day whose return follows this amendment"
        listed.append(Parameter(f"{prefix}.from", since, meaning, "", "", (), False))
        listed += [replace(each, name=f"{prefix}.{each.name}", clause="") for each in changed]
    return listed


def amended(definition: Definition) -> dict[dt.date, list[Parameter]]:
    """The parameters that each amendment sets. One that it takes away has no value."""
    listed = {}
    for amendment, rules in zip(definition.amendments, definition.periods()[1:], strict=True):
        own = [each for each in parameters(rules) if amendment.touches(each.name)]
        removed = [
            Parameter(name, None, "No longer applies", "", "", (), False)
            for name, value in amendment.changes.items()
            if value == "" and all(each.name != name for each in own)
        ]
        listed[amendment.since] = own + removed
    return listed


def amendments_in_words(definition: Definition) -> dict[dt.date, str]:
    """What each amendment changes, as "fee = 1.5% (was 2%)"."""
    said = {}
    for before, (since, own) in zip(
        definition.periods(), amended(definition).items(), strict=False
    ):
        was = {each.name: each.text for each in parameters(before)}
        changed = [each for each in own if was.get(each.name) != each.text] or own
        said[since] = ", ".join(
            f"{each.name} = {each.text or 'none'} (was {was.get(each.name) or 'none'})"
            for each in changed
        )
    return said


def differing(definition: Definition, reference: Definition) -> list[Parameter]:
    """The parameters that `reference` lacks, or has with another value."""
    before = {each.name: each.text for each in parameters(reference)}
    return [each for each in parameters(definition) if before.get(each.name) != each.text]


def alternatives(definition: Definition) -> dict[str, tuple[str, ...]]:
    """For each parameter that chooses among readings, the other values that it can have."""
    listed = {reading.parameter: reading.alternatives for reading in definition.readings}
    others = {
        each.name: tuple(
            choice
            for choice in (*map(as_text, each.choices), *listed.get(each.name, ()))
            if choice != each.text and _needs_nothing_more(definition, each.name, choice)
        )
        for each in parameters(definition)
    }
    return {name: choices for name, choices in others.items() if choices}


def _needs_nothing_more(definition: Definition, name: str, choice: str) -> bool:
    """Whether the choice does without keys that the definition has had no use for."""
    content = vars(definition)
    return definition.unused(content).keys() <= definition.unused(content | {name: choice}).keys()


def _of_model(model: BaseModel, prefix: str, clauses: Mapping[str, str]) -> Iterator[Parameter]:
    for key, field in type(model).model_fields.items():
        if isinstance(field.json_schema_extra, dict):
            yield from _of_value(getattr(model, key), prefix + key, field, clauses)


def _of_value(
    value: Any, name: str, field: FieldInfo, clauses: Mapping[str, str]
) -> Iterator[Parameter]:
    marks: Any = field.json_schema_extra
    if isinstance(value, BaseModel):
        yield from _of_model(value, f"{name}.", clauses)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _of_value(item, f"{name}.{key}", field, clauses)
    elif isinstance(value, tuple) and value and (marks["live"] or isinstance(value[0], BaseModel)):
        for number, item in enumerate(value, start=1):
            yield from _of_value(item, f"{name}.{number}", field, clauses)
    elif not (value is None and marks["unit"] == "table"):
        parts = name.split(".")
        clause = next((clauses[key] for key in (name, parts[-1], parts[0]) if key in clauses), "")
        choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
        description = field.description or ""
        live = value is not None and marks["live"]
        # The start, the anchor and the decimals are no rules of a methodology.
        variation = variation_of(field, value, live and parts[0] not in Definition.model_fields)
        yield Parameter(name, value, description, marks["unit"], clause, choices, live, variation)


def with_settings(definition: D, settings: Mapping[str, Any]) -> D:
    """A validated copy with parameters changed. Values may be text, as typed after `--set`.

    `fee` is the fee until an amendment changes it, `amendments.1.fee` that of the first amendment,
    and `fee@2024-01-02` amends it from that day.
    """
    if not settings:
        return definition
    known = _settable(definition)
    content = definition.model_dump()
    content["anchor"] = _anchor_with(content["anchor"], settings)
    amendments = list(content.pop("amendments", ()))
    for setting, given in settings.items():
        if setting in ANCHOR_SETTINGS:
            continue
        name, table = _amendment_named(setting, amendments, definition.ticker)
        if table is not None and name == "from":
            table["from"] = _tidied(given)
            continue
        if _opens_a_table(definition, name):
            known.setdefault(name, Parameter(name, None, "", "", "", (), False))
        if table is None:
            value = _typed(name, given, known, definition.ticker)
            content = dotted.replaced(content, name, value)
            continue
        value = _typed(name, given, _amendable(definition, name) | known, definition.ticker)
        for part in [key for key in table if dotted.is_within(key, name)]:
            del table[part]
        table[name] = "" if value is None else value
    content["amendments"] = [table for table in amendments if table["from"]]
    own = {name.partition(".")[0] for name in settings}
    model = type(definition)
    done = validated(model, without_unused(model, content, own), definition.ticker)
    return _with_typed_amendments(done)


def without_unused(
    model: type[Definition], content: Mapping[str, Any], own: Collection[str]
) -> dict[str, Any]:
    """Without the inherited keys that its choices do not use. The `own` stay, to be refused."""
    dropped = [
        key for key in model.unused(content) if key not in own or content.get(key) in (None, [])
    ]
    return {key: value for key, value in content.items() if key not in dropped}


def _settable(definition: Definition) -> dict[str, Parameter]:
    """Also the parameters that its present choices do not use."""
    return {each.name: each for each in _of_model(definition, "", {})}


def _opens_a_table(model: BaseModel, name: str) -> bool:
    """Whether `name` lies in an optional table that the definition does not have yet."""
    key, _, rest = name.partition(".")
    if not rest or key == "anchor" or key not in type(model).model_fields:
        return False
    value = getattr(model, key)
    return value is None or (isinstance(value, BaseModel) and _opens_a_table(value, rest))


def _amendable(definition: Definition, name: str) -> dict[str, Parameter]:
    """The parameters of any period, and `name` if it is a new entry of a table."""
    known = {key: each for rules in definition.periods() for key, each in _settable(rules).items()}
    table = name.rpartition(".")[0]
    if isinstance(vars(definition).get(table), dict):
        known.setdefault(name, Parameter(name, None, "", "", "", (), False))
    return known


def _amendment_named(
    setting: str, amendments: list[dict[str, Any]], ticker: str
) -> tuple[str, dict[str, Any] | None]:
    """The parameter's name, and the amendment that the setting is for, added if it is new."""
    if numbered := _OF_AN_AMENDMENT.fullmatch(setting):
        if not 1 <= int(numbered[1]) <= len(amendments):
            raise InputError(
                f"{ticker} has no amendment {numbered[1]}. To add one, write the parameter with "
                "its first day, as fee@2024-01-02."
            )
        return numbered[2], amendments[int(numbered[1]) - 1]
    name, at, day = (part.strip() for part in setting.partition("@"))
    if not at:
        return setting, None
    try:
        since = dt.date.fromisoformat(day)
    except ValueError:
        raise InputError(f"{setting}: after the @, write a date as YYYY-MM-DD.") from None
    if all(table["from"] != since for table in amendments):
        amendments.append({"from": since})
    return name, next(table for table in amendments if table["from"] == since)


def _with_typed_amendments(definition: D) -> D:
    """With the amendments' values as the rules hold them, and not as they were typed."""
    typed = []
    for amendment, rules in zip(definition.amendments, definition.periods()[1:], strict=True):
        content, changes = rules.model_dump(exclude_none=True), dict(amendment.changes)
        for name, given in changes.items():
            if isinstance(given, str) and given:
                changes[name] = dotted.value_at(content, name)
        typed.append(amendment.model_copy(update={"changes": changes}))
    return definition.model_copy(update={"amendments": tuple(typed)})


def _typed(name: str, value: Any, known: Mapping[str, Parameter], ticker: str) -> Any:
    if f"{name}.1" in known or (name in known and isinstance(known[name].value, tuple)):
        return _as_list(value)
    if name not in known:
        raise InputError(_unknown(name, ticker, [*known, *ANCHOR_SETTINGS]))
    return _as_scalar(value, known[name])


def _tidied(value: Any) -> Any:
    if isinstance(value, dt.datetime):
        return value.date()
    return value.strip() if isinstance(value, str) else value


def _anchor_with(own: Mapping[str, Any] | None, settings: Mapping[str, Any]) -> Any:
    """The anchor after `settings`. With both of its parts empty, there is none."""
    parts = dict(own or {})
    for name in ANCHOR_SETTINGS:
        if name in settings:
            parts.update(lowest=None, highest=None)  # they were the old anchor's
            parts[name.removeprefix("anchor.")] = _tidied(settings[name])
    return {key: value for key, value in parts.items() if value not in ("", None)} or None


def with_anchor(definition: D, anchor: Anchor | None) -> D:
    """The same index, continued from a known level, or with None from its start."""
    content = definition.model_dump() | {"anchor": anchor}
    return validated(type(definition), content, definition.ticker)


def validated(model: type[D], content: Mapping[str, Any], source: str) -> D:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        raise InputError(f"{source}: {faults(error)}.") from None


def _unknown(name: str, ticker: str, names: list[str]) -> str:
    close = difflib.get_close_matches(name, names, n=1)
    hint = f"Did you mean {close[0]}? " if close else ""
    return f"{ticker} has no parameter {name}. {hint}`indexcore show` lists the parameters."


def _as_list(value: Any) -> list[Any]:
    if isinstance(value, str):
        return [part.strip() for part in value.strip("[] ").split(",") if part.strip()]
    if isinstance(value, tuple | list):
        return list(value)
    return [] if value is None else [value]


def _as_scalar(value: Any, parameter: Parameter) -> Any:
    value = _tidied(value)
    if parameter.unit == "%" and (percentage := _PERCENTAGE.fullmatch(str(value))):
        return float(Decimal(percentage[1]) / 100)
    if value in ("", None):
        return "" if isinstance(parameter.value, str) else None
    spelt = as_text(value).lower()
    return next((each for each in parameter.choices if as_text(each).lower() == spelt), value)
