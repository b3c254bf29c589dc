"""Which column, and in a long file which rows, of one sheet hold a series."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import replace
from functools import cached_property, partial
from typing import TypeVar

from indexcore.english import first_few
from indexcore.inputs.formats.sheet import Sheet
from indexcore.inputs.parsing import headings as words
from indexcore.inputs.parsing.cells import Cell, key, says_simulated, shape
from indexcore.inputs.series.labels import judged
from indexcore.inputs.series.layout import SheetLayout, find_layout
from indexcore.inputs.series.places import OpenQuestion, Place, Wanted
from indexcore.inputs.sources import Entry

_Thing = TypeVar("_Thing")


def finders(sheets: Iterable[Sheet], entry: Entry | None = None) -> list["Finder"]:
    """One for each sheet that has dated rows."""
    named = (entry.date_column, entry.id_column) if entry else ("", "")

    def make(sheet: Sheet) -> Finder | None:
        layout = find_layout(sheet, *named)
        return Finder(layout) if layout else None

    found = (sheet.memo.get(("finder", *named), partial(make, sheet)) for sheet in sheets)
    return [finder for finder in found if finder]


def _by_label(named: Iterable[tuple[_Thing, Iterable[Cell]]]) -> dict[str, list[_Thing]]:
    known: dict[str, list[_Thing]] = {}
    for thing, names in named:
        for label in frozenset().union(*map(words.labels, names)):
            known.setdefault(label, []).append(thing)
    return known


def _under_any(known: dict[str, list[_Thing]], keys: Set[str]) -> list[_Thing]:
    return list(dict.fromkeys(thing for name in sorted(keys) for thing in known.get(name, ())))


class Finder:
    def __init__(self, layout: SheetLayout) -> None:
        self.layout = layout
        dates = set(layout.dates)
        self._headed = _by_label(
            pair for pair in enumerate(layout.headings) if pair[0] not in dates
        )
        self._reached = _by_label((at, layout.groups[at]) for at in layout.values)

    @cached_property
    def _ids_by_label(self) -> dict[int, dict[str, list[Cell]]]:
        cells = self.layout.id_cells
        return {at: _by_label((cell, [cell]) for cell in ids) for at, ids in cells.items()}

    @cached_property
    def _positions(self) -> words.Positions:
        return words.Positions(self.layout.headings, str(self.layout.sheet.origin))

    @property
    def headed_keys(self) -> set[str]:
        """The names in the sheet's first rows by which it can hold a series."""
        layout = self.layout
        ids = {row[at] for row in layout.sheet.head[layout.start :] for at in layout.ids}
        return {*self._headed, *self._reached, *layout.titles}.union(*map(words.labels, ids))

    @property
    def id_keys(self) -> set[str]:
        return set().union(*self._ids_by_label.values())

    def by_id(self, wanted: Wanted) -> list[Place]:
        if places := self._named(wanted):
            return places
        if not self.layout.titles & wanted.keys:
            return []
        return [replace(place, by_title=True) for place in self.only_series(wanted)]

    def by_usual_name(self, wanted: Wanted) -> list[Place]:
        """Under a publisher's name for the series, or as a tenor in a sheet about its family."""
        usual = wanted.usual
        places = self.by_id(wanted.under(usual.full - wanted.rivals))
        if not places and usual.is_about_family(self.layout.about):
            return self._by_hint(wanted)
        return places

    def holds(self, wanted: Wanted) -> bool:
        titles = {key(cell) for row in self.layout.above for cell in row}
        return bool(self._under(wanted) or self._rows(wanted) or titles & wanted.keys)

    def only_series(self, wanted: Wanted) -> list[Place]:
        """The sheet is known to hold the series, under whatever name."""
        if not self.layout.values:
            return []
        if places := self._by_hint(wanted):
            return places
        return self._choose(self.layout.values, wanted, Place(self.layout, 0, guessed=True))

    def by_column(self, column: str | int, wanted: Wanted) -> list[Place]:
        layout = self.layout
        found = [at for at in self._positions.of(column) if at not in layout.dates]
        tickers = replace(wanted, keys={key(str(column))}, rivals=frozenset())
        under = self._under(tickers)
        if under and (not found or (len(under) > 1 and words.value_rank([str(column)]) is None)):
            places = self._among(under, wanted)
            if places[0].doubt:
                return places
            found = [place.column for place in places]
        if not found:
            return self._named(tickers)
        if len(found) > 1:
            own = self._under(wanted)
            found = [at for at in found if at in own] or found
        rows = self._rows(wanted) or self._rows(self._hinted(wanted))
        return self._one_series(found, wanted, rows or Place(layout, 0))

    def _named(self, wanted: Wanted) -> list[Place]:
        if columns := self._under(wanted):
            return self._among(columns, wanted)
        if rows := self._rows(wanted):
            values = self.layout.values
            return self._choose(values, wanted, replace(rows, guessed=len(values) > 1))
        return []

    def _hinted(self, wanted: Wanted) -> Wanted:
        """In a sheet that is known to hold the series, a tenor is enough to pick it."""
        return wanted.under(wanted.usual.full | wanted.usual.short)

    def _by_hint(self, wanted: Wanted) -> list[Place]:
        layout, hinted = self.layout, self._hinted(wanted)
        if not hinted.keys:
            return []
        rows = self._rows(hinted)
        places = self._named(hinted)
        plain = (at for at in layout.values if len(layout.headings[at]) == 1 and not rows)
        if any(words.value_rank(layout.headings[at]) is not None for at in plain) and not any(
            layout.groups
        ):
            return []  # a column headed Rate or Close comes first
        return [replace(place, guessed=True) for place in places]

    def _under(self, wanted: Wanted) -> list[int]:
        """The columns that an id heads, by itself or as the ticker over several fields."""
        layout = self.layout
        others = _under_any(self._headed, wanted.usual.others - wanted.own - wanted.keys)
        own = sorted(set(_under_any(self._headed, wanted.keys)) - set(others))
        if any(words.labels(layout.heading(at)) & wanted.keys for at in own):
            return own
        reached = set(_under_any(self._reached, wanted.keys))
        if reached:
            reached -= set(_under_any(self._headed, wanted.rivals))
        return sorted({*own, *reached})

    def _among(self, columns: list[int], wanted: Wanted) -> list[Place]:
        layout = self.layout
        fields = {
            frozenset(
                key(text) for text in layout.headings[at] if not words.labels(text) & wanted.keys
            )
            for at in columns
        }
        if len(fields) <= 1:  # copies of one series, which must then agree
            return [Place(layout, at, guessed=any(fields)) for at in columns]
        return self._choose(columns, wanted, Place(layout, 0, guessed=True))

    def _rows(self, wanted: Wanted) -> Place | None:
        # Several series can share a name, so a column of ids is tried before one of names.
        columns = self._ids_by_label.items()
        for at, known in sorted(
            columns, key=lambda each: "name" in key(self.layout.heading(each[0]))
        ):
            if self.layout.values and (own := _under_any(known, wanted.keys)):
                return Place(self.layout, self.layout.values[0], at, tuple(own))
        return None

    def _choose(self, columns: list[int], wanted: Wanted, place: Place) -> list[Place]:
        """The only column with values, or the only one with the likeliest heading."""
        layout = self.layout
        objections = {at: judged(replace(place, column=at), wanted).objection for at in columns}
        refused = [each.labels[0] for each in objections.values() if each and not each.against]
        free = [at for at in columns if not objections[at]]
        if place.id_column is None and not all(map(words.is_other_field, refused)):
            # Among other series' columns, one with an unknown heading is no likelier to be this.
            free = [at for at in free if words.value_rank(layout.headings[at]) is not None]
        if not free:
            return [replace(place, column=at) for at in columns if objections[at]]
        columns = free
        ranks = {at: words.value_rank(layout.headings[at]) for at in columns}
        ranked = [rank for rank in ranks.values() if rank is not None]
        if ranked:
            best = min(ranked)
            likely = [at for at in columns if ranks[at] == best]
        else:
            body = layout.sheet.head[layout.start :]
            likely = [at for at in columns if any(shape(row[at]) == "number" for row in body)]
        likely = likely or [at for at in columns if not says_simulated([[*layout.headings[at]]])]
        if not likely:
            return [replace(place, column=columns[0], doubt=self._undecided(columns, wanted))]
        return self._one_series(likely, wanted, place)

    def _one_series(self, columns: list[int], wanted: Wanted, place: Place) -> list[Place]:
        if len(columns) == 1 or self._are_blocks(columns):
            return [replace(place, column=at) for at in columns]
        return [replace(place, column=columns[0], doubt=self._undecided(columns, wanted))]

    def _are_blocks(self, columns: Sequence[int]) -> bool:
        """Side by side under the same headings, each with dates of its own and from another day."""
        layout = self.layout
        names = {(*layout.groups[at], *layout.headings[at]) for at in columns}
        if len(names) > 1 or () in names:
            return False
        body = layout.sheet.head[layout.start :]
        days = [{row[layout.date_column(at)] for row in body} - {""} for at in columns]
        return len(set().union(*days)) == sum(map(len, days))

    def _undecided(self, columns: list[int], wanted: Wanted) -> OpenQuestion:
        layout = self.layout

        def name(at: int) -> str | int:
            heading = layout.heading(at)
            return heading if heading and self._positions.of(heading) == [at] else at + 1

        columns = sorted(columns, key=lambda at: wanted.distance(layout.title(at)))
        names = list(map(name, columns))
        told = [
            f"{each} ({layout.title(at)})" if isinstance(each, int) and layout.title(at) else each
            for each, at in zip(names, columns, strict=True)
        ]
        question = (
            f"{layout.sheet.origin}: {wanted.name} could be in any of the columns "
            f"{first_few(told, 30)}."
        )
        return OpenQuestion(question, tuple({"column": each} for each in names))
