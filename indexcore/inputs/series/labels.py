"""The one rule on whose values a place holds: what the file says of them comes first.

A label is an id in the values' rows, a heading over them or a title. It counts for more than the
name of the file, a pattern in `sources.toml`, or being the only candidate.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from indexcore.inputs.parsing import headings as words
from indexcore.inputs.parsing.cells import Cell, has_no_value, is_isin, isins, key, shown
from indexcore.inputs.parsing.file_names import subject_of
from indexcore.inputs.series.places import Objection, Place, Wanted
from indexcore.log import Notice

_UNKNOWN = Notice(
    "unknown-label",
    "assumed",
    "{file} labels the values {label}, which the index's definition does not list. If that is "
    "{series}, give it as the {setting} of an entry in sources.toml, which ends this warning.",
    warning=True,
)


class Means(IntEnum):
    """What a label says, from the most to the least welcome."""

    OWN = 0
    NOTHING = 1  # such as Close
    NAME = 2  # a name in words that is not known
    CODE = 3  # an id that is not known, which may be the vendor's own for the series
    SIBLING = 4  # an id of the same make as the series' own, such as F3 for F2
    OTHER = 5  # known to be another series


class Label(NamedTuple):
    means: Means
    text: str
    is_national: bool = False  # a WKN or the like, which cannot be compared with an ISIN


def meaning(cell: Cell, wanted: Wanted, *, is_id: bool = False) -> Means:
    """`is_id` says that the cell stands where ids stand, so that any text there is one."""
    text, forms, usual = shown(cell), words.labels(cell), wanted.usual
    if key(cell) in wanted.own or (is_id and key(cell) in wanted.stated):
        return Means.OWN
    if forms & (wanted.own | usual.full) and key(cell) not in usual.others:
        return Means.OWN
    if forms & wanted.rivals or usual.is_other(text, forms):
        return Means.OTHER
    if found := set(map(key, isins(text))):
        if found & wanted.own:
            return Means.OWN
        if any(map(is_isin, wanted.own)):
            return Means.OTHER
    if has_no_value(cell) or usual.is_shortened(forms) or not words.telling_words(text):
        return Means.NOTHING
    if not is_id and key(text) in words.RETURN_TYPES:
        return Means.NOTHING
    if code := ("" if usual.full else words.code_among_words(text)) or words.code_in(text):
        if key(code) in wanted.own:
            return Means.NOTHING
        if key(code) in wanted.rivals:
            return Means.OTHER
        return Means.SIBLING if _is_alike(code, wanted) else Means.CODE
    if words.is_full_name(text) and _is_variant(text, wanted):
        return Means.SIBLING
    # An id in small letters looks like a word, unless it has a digit or begins like the ticker.
    is_kin = wanted.is_index and text.startswith(key(wanted.name)[:3]) and len(text) > 5
    if re.fullmatch(r"[a-z0-9]+" if is_kin else r"[a-z]+[0-9]\w*", text) and _is_alike(
        text, wanted
    ):
        return Means.SIBLING
    parts = set(map(key, re.split(r"[\s,;()]+", text)))
    if not usual.full and parts & (wanted.own | wanted.rivals):
        return Means.NOTHING if parts & wanted.own else Means.OTHER
    return Means.NAME if is_id or words.is_full_name(text) else Means.NOTHING


def _is_alike(code: str, wanted: Wanted) -> bool:
    def form(name: str) -> str:
        return re.sub("[a-z]", "a", re.sub("[0-9]", "9", key(name)))

    own = key(wanted.name)
    tells = wanted.is_index or "9" in form(own)  # many a word has as many letters as SOFR
    stem = own[:3] if wanted.is_index else own  # a provider's tickers begin alike
    return key(code).startswith(stem) or (tells and form(code) == form(own))


def _is_variant(name: str, wanted: Wanted) -> bool:
    """Whether only a return type at its end, such as TR, tells it from the series' own name."""
    name = re.sub("[()]", "", key(name))
    pairs = ((own, kind) for own in wanted.own for kind in words.RETURN_TYPES)
    return any(name == own + kind or own == name + kind for own, kind in pairs)


def judged(place: Place, wanted: Wanted) -> Place:
    """The place, with an objection if its values are not known to be the series' own."""
    column = list(_of_column(place, wanted))
    is_headed = any(label.means == Means.OWN for label in column)
    rows, several = _of_rows(place, wanted, is_headed)
    worst = max([*rows, *column], default=Label(Means.NOTHING, ""))

    def refused(*labels: str, against: str = "") -> Place:
        setting = "column" if any(labels[0] == each.text for each in column) else "id"
        return replace(place, objection=Objection(labels, setting, against))

    if not wanted.by_position and (field := _other_field(place, wanted)):
        return replace(place, objection=Objection((field,), "column"))
    if several:
        return refused(*several)
    if own := [label.text for label in (*rows, *column) if label.means == Means.OWN]:
        # Share classes and an index's variants can have one name, so any id outranks a name.
        is_a_name = not wanted.stated and all(map(words.is_in_words, own))
        is_strict = wanted.is_index or worst in rows
        least = Means.CODE if is_a_name else Means.SIBLING if is_strict else Means.OTHER
        if worst.means >= least and not wanted.stand_in:
            return refused(worst.text, against=own[0])
        return replace(place, is_labelled=True)
    titles, names = list(_of_titles(place, wanted)), list(_of_names(place, wanted))
    is_titled, is_named = (any(each.means == Means.OWN for each in own) for own in (titles, names))
    found = [*rows, *column, *([] if is_titled else [*titles, *([] if is_named else names)])]
    found = [e._replace(means=min(e.means, Means.NAME)) if e.is_national else e for e in found]
    worst = max(found, default=worst)
    if wanted.stand_in:
        tolerated = Means.NOTHING if words.labels(worst.text) & wanted.rivals else Means.OTHER
    elif is_titled or wanted.is_entered(place.origin) or (is_named and not place.origin.path):
        tolerated = Means.CODE
    else:
        tolerated = Means.NAME if is_named else Means.NOTHING
    if worst.means > tolerated:
        return refused(worst.text)
    place = replace(place, is_labelled=is_titled or is_named)
    heading = place.layout.heading(place.column)
    if wanted.is_index and not (is_named or is_titled or wanted.stated):
        worst = max(
            [worst, *(Label(Means.NAME, text) for text in _may_name_an_index(place, wanted))]
        )
    is_harmless = worst.means <= (Means.NAME if is_titled else Means.NOTHING)
    if is_harmless or wanted.stand_in or not place.origin.path:
        return place
    file, setting = str(place.origin), "column" if worst.text == heading else "id"
    doubt = _UNKNOWN.about(
        wanted.name, file=file, label=worst.text, series=wanted.name, setting=setting
    )
    return replace(place, log=(*place.log, doubt))


def _may_name_an_index(place: Place, wanted: Wanted) -> Iterator[str]:
    """A heading, title or file's name that is too vague to refuse, such as `S&P 500` or `zzz`."""
    heading = place.layout.heading(place.column)
    is_known = words.value_rank([heading]) is not None or words.names_ids(heading)
    telling = set(map(key, words.telling_words(heading)))
    if not (is_known or telling <= wanted.own or words.names_other_values(heading)):
        yield heading
    for filled in _title_rows(place):
        if len(filled) == 1 and meaning(filled[0], wanted) > Means.NOTHING:
            yield filled[0]
    parts = re.split(r"[\W_]+", subject_of(place.origin.label))
    if not wanted.own & set(map(key, parts)):
        yield from (part for part in parts if meaning(part, wanted) >= Means.SIBLING)


def holds_others(place: Place, wanted: Wanted) -> bool:
    """Whether the sheet labels any values as another series."""
    layout = place.layout
    names = [cell for at in layout.ids for cell in layout.id_cells[at][:2]]
    names += [text for at in layout.values for text in (*layout.groups[at], *layout.headings[at])]
    return (
        bool(place.objection)
        or any(meaning(name, wanted) > Means.CODE for name in names)
        or (place.id_column is not None and len(layout.id_cells[place.id_column]) > len(place.ids))
    )


def _other_field(place: Place, wanted: Wanted) -> str:
    """Such as the volume, if the closing value is absent."""
    fields = [*map(shown, place.fields[:1]), place.layout.heading(place.column)]
    chosen = wanted.own | wanted.stated
    return next((f for f in fields if words.is_other_field(f) and key(f) not in chosen), "")


def _weakly(label: Label) -> Label:
    """Among titles and remarks, a word in capitals is seldom an id, unless it is a ticker."""
    is_vague = Means.NOTHING < label.means <= Means.CODE and not words.is_ticker(label.text)
    return label._replace(means=Means.NOTHING) if is_vague else label


def _of_column(place: Place, wanted: Wanted) -> Iterator[Label]:
    layout, at = place.layout, place.column
    labels = [Label(meaning(text, wanted), text) for text in layout.headings[at]]
    if stated := [label for label in labels if key(label.text) in wanted.stated]:
        # The user has said what the heading means. Close, however, is no one's name.
        if words.value_rank([stated[0].text]) is None and not place.layout.ids:
            yield Label(Means.OWN, stated[0].text)
            return
        labels = [label for label in labels if label not in stated]
    elif not place.origin.path and key(place.origin.label) in wanted.own and not layout.ids:
        return  # the key of a mapping is the user's word, whatever pandas calls the column
    if all(label.means != Means.OWN for label in labels):
        labels = [*(Label(meaning(text, wanted), text) for text in layout.groups[at]), *labels]
    for label in labels:
        yield label if label.text == layout.heading(at) else _weakly(label)


def _of_rows(place: Place, wanted: Wanted, is_headed: bool) -> tuple[list[Label], list[str]]:
    """The labels in the series' rows, and the ids of the sheet if it has several series."""
    layout, labels, several = place.layout, [], list[str]()
    for at in layout.ids:
        is_aside = (
            is_headed and key(layout.heading(at)) not in words.TENORS and place.id_column is None
        )
        if is_aside and not (wanted.is_index and len(layout.id_cells[at]) == 1):
            continue  # as where each fund's row has the day's exchange rate beside it
        cells = place.cells_beside(at)
        own = [_as_id(cell, layout.heading(at), wanted) for cell in cells]
        if not words.names_ids(layout.heading(at)) and not layout.has_stated_ids:
            own = list(map(_weakly, own))
        unknown = [label.text for label in own if label.means > Means.NOTHING]
        if place.id_column is None and len(own) > 1:
            several = several or unknown
        labels += own
    return labels, several


def _as_id(cell: Cell, heading: str, wanted: Wanted) -> Label:
    means = meaning(cell, wanted, is_id=True)
    return Label(means, shown(cell), means == Means.CODE and key(heading) in words.NATIONAL_IDS)


def _title_rows(place: Place) -> Iterator[list[str]]:
    """The filled cells of each row above the headings. `Ticker: ZZZ` counts as two."""
    layout = place.layout
    for row in layout.sheet.head[: layout.start]:
        filled = [shown(cell) for cell in row if cell != ""]
        if layout.heading(place.column) not in filled:
            word, _, rest = filled[0].partition(":") if len(filled) == 1 else ("", "", "")
            yield [word, rest.strip()] if words.names_ids(word) and rest.strip() else filled


def _of_titles(place: Place, wanted: Wanted) -> Iterator[Label]:
    for filled in _title_rows(place):
        is_id = len(filled) == 2 and words.names_ids(filled[0]) and not words.names_dates(filled[1])
        if is_id and (wanted.is_index or key(filled[0]) != "index"):  # a fund's is its benchmark
            yield _as_id(filled[1], filled[0], wanted)
        elif len(filled) == 1 and (
            words.is_full_name(filled[0]) or not words.is_sentence(filled[0])
        ):
            yield _weakly(Label(meaning(filled[0], wanted), filled[0]))
    for isin in isins(" ".join(shown(cell) for row in place.layout.above for cell in row)):
        yield _weakly(Label(meaning(isin, wanted), isin))


def _of_names(place: Place, wanted: Wanted) -> Iterator[Label]:
    """A name that the user has written out says no more than that the series is there."""
    origin = place.origin
    chosen = key(origin.sheet) in wanted.stated, origin.name.casefold() in wanted.files
    for name, is_chosen in zip((origin.sheet, origin.label), chosen, strict=True):
        if meaning(name, wanted) == Means.OWN:
            yield Label(Means.OWN, name)
        elif (means := meaning(subject := subject_of(name), wanted)) == Means.OWN or not is_chosen:
            yield _weakly(Label(means, subject))
