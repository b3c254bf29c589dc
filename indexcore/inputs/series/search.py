"""Where a series is among many sheets, and what to ask the user if that is in doubt."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import compress

from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs.formats import limits
from indexcore.inputs.formats.sheet import Origin, Sheet
from indexcore.inputs.log_summaries import condensed
from indexcore.inputs.parsing import headings as words
from indexcore.inputs.parsing.cells import NO_RESULT, key, shape, shown
from indexcore.inputs.parsing.file_names import day_in, family, naming, without_edition
from indexcore.inputs.series.finder import Finder, finders
from indexcore.inputs.series.labels import Means, holds_others, judged, meaning
from indexcore.inputs.series.layout import names_in
from indexcore.inputs.series.places import Absent, Objection, OpenQuestion, Place, Wanted
from indexcore.inputs.sources import Entry
from indexcore.inputs.suggestions import Settings, offer
from indexcore.log import LogEntry, Notice

_OTHER_DOWNLOAD = re.compile(
    r"(?i)(?<![a-z])(dividends?|distributions?|ausschüttung(en)?|returns|performance|aum|volume)$"
)
_MOST_TRIED = 20
_CURRENCY = re.compile(r"(?<![A-Z])(?:EUR|USD|GBP|CHF|JPY)(?![A-Z])")

_JOINED = Notice(
    "sheets-joined",
    "assumed",
    "The sheets {sheets} of {file} are joined, as each has the column {heading}.",
)
_OTHER_SHEET = Notice(
    "other-sheet",
    "ignored",
    "{sheet} ({heading}) is not used, as the values are on the sheet {used}. To use both, list "
    "them as its sheet in sources.toml.",
)
_OTHER_FILE = Notice(
    "other-download",
    "ignored",
    "{file} ({heading}) is not used, as its name suggests other values, such as dividends. To use "
    "it, list it among the series' files in sources.toml.",
)
_CURRENCIES = Notice(
    "files-in-two-currencies",
    "suspect",
    "Values in {currencies} seem to be joined, from {files}. Keep the files of one currency.",
    warning=True,
)
_BY_NAME = Notice(
    "found-by-name",
    "assumed",
    "{file} lacks what sources.toml says to look for, so {series} is found in it by name.",
)
_NOT_IN_FILE = Notice(
    "not-in-file",
    "ignored",
    "{file} lacks what sources.toml says to look for, so it is not used.",
    warning=True,
)

_LABELLED = Notice(
    "labelled-otherwise", "ignored", "{file} is not used, as it labels its values {labels}."
)
_UNLABELLED = Notice(
    "unlabelled",
    "ignored",
    "{file} is not used, as it does not say whose its values are, while other editions of it hold "
    "other series. Give it a column of ids.",
    warning=True,
)


class SheetIndex:
    """Sheets by the names that they hold, so that a search does not grow with their number."""

    def __init__(self, sheets: Iterable[Sheet]) -> None:
        self.finders: list[Finder] = []
        self.unreadable: list[tuple[Sheet, InputError]] = []
        self._holding: dict[str, list[int]] = {}
        for sheet in sheets:
            try:
                for finder in [] if sheet.is_result else finders([sheet]):
                    self.finders.append(finder)
                    # If the ids then cannot be read, a search for these names meets the error.
                    self._add(finder.headed_keys)
                    self._add(finder.id_keys)
            except InputError as error:
                self.unreadable.append((sheet, error))

    def _add(self, keys: Iterable[str]) -> None:
        for name in keys:
            self._holding.setdefault(name, []).append(len(self.finders) - 1)

    def _with(self, keys: Iterable[str]) -> list[Finder]:
        found = {at for name in keys for at in self._holding.get(name, ())}
        return [self.finders[at] for at in sorted(found)]

    def by_id(self, wanted: Wanted) -> list[Place]:
        return [place for finder in self._with(wanted.keys) for place in finder.by_id(wanted)]

    def by_usual_name(self, wanted: Wanted) -> list[Place]:
        likely = self._with(wanted.usual.full | wanted.usual.short)
        return [place for finder in likely for place in finder.by_usual_name(wanted)]

    def like(self, wanted: Wanted) -> list[Place]:
        """Where a name or a label contains the series' name, or has its tenor. Likeliest first."""
        usual, found = wanted.usual, []
        names = [name for name in (*wanted.own, *usual.full) if len(name) > 2]
        labels = [label for label in self._holding if any(name in label for name in names)]
        for label in sorted(labels, key=wanted.distance)[:_MOST_TRIED] + sorted(usual.short):
            alike = replace(wanted, keys={label}, own={*wanted.own, label})
            for finder in self._with([label]):
                for place in finder.by_id(alike):
                    own = judged(place, wanted).objection
                    texts = own.labels if own else ()
                    if not any(
                        meaning(t, wanted) > Means.CODE or words.is_other_field(t) for t in texts
                    ):
                        found.append(place)
        return found


def settled(
    places: list[Place], wanted: Wanted, entry: Entry | None, beside: Collection[str] = ()
) -> list[Place]:
    """The places that are the series. Raises, with the choices, if the user has to say which.

    `entry` is None if they were found without being named. `beside` are the folder's files.
    """
    named, entry = entry is not None, entry or Entry()
    places, log = _own(places, wanted, entry, beside)
    files: dict[str, list[Place]] = {}
    for place in places:
        files.setdefault(place.origin.name, []).append(place)
    places = [place for own in files.values() for place in _right_sheets(own, wanted, entry, named)]
    places = places if named or len(files) < 2 else _right_files(places, wanted)
    for place in places:
        if doubt := place.doubt:
            if place.origin.path is None:
                raise InputError(f"{doubt.question} Give only the right one, as {wanted.name}.")
            origins = [each.origin for each in places]
            lines = entry_lines(wanted, entry, origins, doubt.choices, beside)
            raise InputError(f"{doubt.question} To say what is meant, add {lines}")
    return [replace(first, log=(*first.log, *log)) for first in places[:1]] + places[1:]


def _own(
    places: list[Place], wanted: Wanted, entry: Entry, beside: Collection[str]
) -> tuple[list[Place], list[LogEntry]]:
    """The places whose labels allow them, and the log of the others. Raises if there is none."""
    places = [judged(place, wanted) for place in places]
    places = [p if p.doubt or p.objection else _with_field(p, wanted, entry) for p in places]
    for place in places:
        if place.objection and place.objection.against:
            raise InputError(
                f"{place.origin} labels the same values both {place.objection.against} and "
                f"{place.objection.labels[0]}. Correct the file. If only one of the labels counts, "
                "give its column as id_column or column in sources.toml."
            )
    if len({p.origin.name for p in places}) > 1 and not all(p.is_labelled for p in places):
        # Where a download's other editions hold several series, one without labels could be any.
        others = [holds_others(place, wanted) for place in places]
        mixed = {family(place.origin.label) for place in compress(places, others)}
        for at, place in enumerate(places):
            if not (others[at] or place.is_labelled) and family(place.origin.label) in mixed:
                places[at] = replace(place, objection=Objection((), ""))
    kept = [place for place in places if not place.objection]
    used, refused = {place.origin for place in kept}, dict[Origin, list[Place]]()
    for place in (place for place in places if place.origin not in used):
        refused.setdefault(place.origin, []).append(place)
    if refused and not kept:
        raise _labelled_otherwise(list(refused.values())[-1], list(refused), wanted, entry, beside)
    log = []
    for origin, own in refused.items():
        labels = first_few(_labels(own), 5)
        # It is usual for one day's file, or for one sheet, to lack a series.
        is_usual = bool(day_in(origin.label)) or origin.name in {each.name for each in used}
        is_field = all(map(words.is_other_field, _labels(own)))
        notice = replace(_LABELLED, warning=not is_field and (own[0].by_title or not is_usual))
        notice = notice if labels else _UNLABELLED
        log.append(notice.about(wanted.name, file=str(origin), labels=labels))
    return kept, condensed(log)


def _labels(places: list[Place]) -> list[str]:
    found = (text for place in places if place.objection for text in place.objection.labels)
    return list(dict.fromkeys(found))


def _labelled_otherwise(
    places: list[Place],
    origins: list[Origin],
    wanted: Wanted,
    entry: Entry,
    beside: Collection[str],
) -> Absent:
    """No line is offered that would read a known series, or any index, as this one."""
    origin, labels, objection = places[0].origin, _labels(places), places[0].objection
    if not (labels and objection):
        return Absent(_UNLABELLED.about(wanted.name, file=str(origin)).message)
    verdict = f"none is {wanted.name}" if labels[1:] else f"that is not {wanted.name}"
    problem = f"{origin} labels its values {first_few(labels, 12)}, and {verdict}."
    unknown = [
        label
        for label in labels
        if meaning(label, wanted, is_id=True) < Means.SIBLING and not words.is_other_field(label)
    ]
    problem += f" Supply the values of {wanted.name}."
    if not (origin.path and unknown):
        return Absent(problem)
    placeholder = "its heading" if objection.setting == "column" else "its id"
    names = [placeholder] if wanted.is_index else sorted(unknown, key=wanted.distance)
    lines = entry_lines(wanted, entry, origins, [{objection.setting: n} for n in names], beside)
    return Absent(f"{problem} Only if the file has them under another name, add {lines}")


def where(origins: Sequence[Origin], beside: Collection[str]) -> dict[str, object]:
    """The keys `file` and `sheet` that name all of these."""
    sheets = list(dict.fromkeys(origin.sheet for origin in origins if origin.sheet))
    file = naming((origin.name for origin in origins), beside)
    return {"file": file, "sheet": sheets if len(sheets) > 1 else "".join(sheets)}


def entry_lines(
    wanted: Wanted,
    entry: Entry,
    origins: Sequence[Origin],
    choices: Sequence[Settings],
    beside: Collection[str],
) -> str:
    """Each line names every file of the series, since an entry shuts out all others."""
    base = {} if entry.files else where(origins, beside)
    lines = [{**base, **choice} for choice in choices]
    return offer(wanted.section, entry.name or wanted.name, lines, entry.settings)


def _right_sheets(places: list[Place], wanted: Wanted, entry: Entry, named: bool) -> list[Place]:
    """A workbook's name, or a title on each of its sheets, does not make them all one series."""
    sheets = {place.origin.sheet: place for place in places[::-1]}
    names = list(sheets)[::-1]
    if len(names) == 1 or entry.sheets:
        return places

    def is_vague(name: str) -> bool:
        place = sheets[name]
        unnamed = place.by_title or (named and bool(entry.column or place.guessed))
        return unnamed and not (names_in(name) & wanted.keys)

    vague = list(filter(is_vague, names))
    headings = {name: place.layout.heading(place.column) for name, place in sheets.items()}
    by_period = len({family(name) for name in names} - {""}) <= 1
    if not vague or (by_period and len(set(map(key, headings.values()))) == 1):
        return places
    heading = headings[names[0]]
    if not named and len(set(headings.values())) == 1 and words.names_a_price(heading):
        # Were they of different share classes, they would share dates and disagree.
        file = places[0].origin.name
        joined = _JOINED.about(wanted.name, sheets=", ".join(names), file=file, heading=heading)
        return [replace(place, log=(*place.log, joined)) for place in places]
    ranked = [name for name in names if words.value_rank([headings[name]]) is not None]
    kept = [name for name in names if name not in vague] or (ranked if len(ranked) == 1 else [])
    if not kept:
        question = (
            f"{places[0].origin.name}: {wanted.name} could be on any of the sheets "
            f"{', '.join(names)}. If the series continues from one sheet to the next, name them "
            "all in a list."
        )
        doubt = OpenQuestion(question, tuple({"sheet": name} for name in names))
        return [replace(places[0], doubt=doubt)]
    log = tuple(
        replace(_OTHER_SHEET, warning=not words.names_other_values(headings[name])).about(
            wanted.name,
            sheet=str(sheets[name].origin),
            heading=headings[name] or "no heading",
            used=kept[0],
        )
        for name in names
        if name not in kept
    )
    return [replace(p, log=(*p.log, *log)) for p in places if p.origin.sheet in kept]


def _right_files(places: list[Place], wanted: Wanted) -> list[Place]:
    """Nor does a fund's ISIN in their names make its NAVs and its dividends one series."""

    def heading(place: Place) -> str:
        return place.layout.heading(place.column)

    def is_about_other_values(place: Place) -> bool:
        ending = _OTHER_DOWNLOAD.search(without_edition(place.origin.label))
        return place.by_title and bool(ending)

    def currencies(place: Place) -> set[str]:
        return set(_CURRENCY.findall(f"{place.origin.label} {heading(place)}".upper()))

    usual = {key(heading(place)) for place in places if not is_about_other_values(place)}
    if not usual:
        return places
    kept, log = [], []
    for place in places:
        if is_about_other_values(place) and not (
            key(heading(place)) in usual or words.names_a_price(heading(place))
        ):
            notice = replace(_OTHER_FILE, warning=words.value_rank([heading(place)]) is not None)
            named = heading(place) or "no heading"
            log.append(notice.about(wanted.name, file=str(place.origin), heading=named))
        else:
            kept.append(place)
    stated = {own.pop(): p.origin for p in kept if p.by_title and len(own := currencies(p)) == 1}
    if len(stated) > 1:
        files = " and ".join(map(str, stated.values()))
        log.append(_CURRENCIES.about(wanted.name, currencies=" and ".join(stated), files=files))
    return [replace(place, log=(*place.log, *log)) for place in kept] if log else kept


def _with_field(place: Place, wanted: Wanted, entry: Entry) -> Place:
    """In a long file with a column of fields, only the rows of one field are the series."""
    if place.layout.field_column is None:
        if entry.field_name:
            raise InputError(
                f"{place.origin} has no column headed field, but sources.toml names the field "
                f"{entry.field_name!r}. Use the key column in its place."
            )
        return place
    cells = [cell for cell in place.columns()[2].distinct[1] if shape(cell) == "text"]
    names = list({key(cell): shown(cell) for cell in cells}.values())
    ranks = {name: rank for name in names if (rank := words.value_rank([name])) is not None}
    likely = [name for name in ranks if ranks[name] == min(ranks.values())] or names
    if entry.field_name:
        likely = [name for name in names if key(name) == key(entry.field_name)]
    elif not names:
        return place
    if len(likely) == 1:
        fields = tuple(cell for cell in cells if key(cell) == key(likely[0]))
        return judged(replace(place, fields=fields, log=()), wanted)
    question = f"{place.origin}: {wanted.name} could be any of the fields {first_few(names, 30)}."
    return replace(
        place, doubt=OpenQuestion(question, tuple({"field": name} for name in likely or names))
    )


def in_named_sheets(sheets: list[Sheet], entry: Entry, wanted: Wanted) -> list[Place]:
    """The series in sheets that are said to hold it. Raises if they do not."""
    files: dict[str, list[Sheet]] = {}
    for sheet in sheets:
        files.setdefault(sheet.origin.name, []).append(sheet)
    places, log, wanted = [], [], wanted.by(entry)
    for name, own in files.items():
        dated = finders(own, entry)
        found = _as_entered(dated, entry, wanted)
        if len(files) > 1 and not found:
            # The files of one entry can be of different forms.
            found = [place for finder in dated for place in finder.by_id(wanted)]
            found = found or [place for finder in dated for place in finder.by_usual_name(wanted)]
            exact = bool(found) and not any(place.guessed for place in found)
            notice = replace(_BY_NAME, warning=not exact) if found else _NOT_IN_FILE
            if not found and day_in(own[0].origin.label):  # a day without the value
                notice = replace(notice, warning=False)
            log.append(notice.about(wanted.name, file=name, series=wanted.name))
        places += found
    if not places:
        raise _absent(list(files.values())[-1], entry, wanted)
    first, *more = settled(places, wanted, entry)
    return [replace(first, log=(*first.log, *condensed(log))), *more]


def _as_entered(dated: list[Finder], entry: Entry, wanted: Wanted) -> list[Place]:
    if entry.id:
        wanted = wanted.under({key(entry.id)})
        dated = [finder for finder in dated if finder.holds(wanted)]
    if entry.column:
        return [place for finder in dated for place in finder.by_column(entry.column, wanted)]
    places = [finder.by_id(wanted) for finder in dated]
    if entry.sheets or not any(places):
        places = [own or f.only_series(wanted) for own, f in zip(places, dated, strict=True)]
    return [place for own in places for place in own]


def _absent(sheets: list[Sheet], entry: Entry, wanted: Wanted) -> InputError:
    name, dated = sheets[0].origin.name, finders(sheets, entry)
    if not dated:
        return no_dates(sheets)
    if entry.id and not any(finder.holds(wanted.under({key(entry.id)})) for finder in dated):
        ids = [
            shown(cell)
            for finder in dated
            for own in finder.layout.id_cells.values()
            for cell in own
        ]
        known = f" Its ids are: {first_few(ids, 50)}." if ids else ""
        return Absent(f"{name} has no {entry.id!r}.{known} Correct the id in sources.toml.")
    titles = [finder.layout.title(at) for finder in dated for at in finder.layout.values]
    sought = f"column {entry.column!r}" if entry.column else "values"
    return Absent(
        f"{name} has no {sought} for {wanted.name}. Its columns of values are: "
        f"{first_few(titles, 50) or 'none'}. Correct the file or sources.toml."
    )


def no_dates(sheets: list[Sheet]) -> InputError:
    name = sheets[0].origin if len(sheets) == 1 else sheets[0].origin.name
    if any(NO_RESULT in row for sheet in sheets for row in sheet.head):
        return InputError(
            f"{name} has formulas with no stored result. Open it in Excel, recalculate and save it."
        )
    if any(len(sheet.head) >= sheet.skipped + limits.SAMPLE_ROWS for sheet in sheets):
        return InputError(
            f"{name} has no rows with a date and a value among the {limits.SAMPLE_ROWS} rows that "
            "are searched. If its table begins lower down, remove the rows above it, or give the "
            "row of its headings as header_row under [files] in sources.toml. Otherwise write its "
            "dates as 2024-01-31."
        )
    apart = ", with a comma, semicolon or tab between them" if sheets[0].separator else ""
    return InputError(
        f"{name} has no rows with a date and a value. Give it a column of dates such as "
        f"2024-01-31 and a column of numbers{apart}."
    )
