"""The data as one index reads them: which sheets it used, and what it has to log."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from indexcore.inputs.contents import FileCache, PassedOver
from indexcore.inputs.formats.file_kinds import stem
from indexcore.inputs.formats.sheet import Sheet
from indexcore.inputs.model import MarketData
from indexcore.inputs.own_workbooks import OFFICIAL_INPUTS
from indexcore.inputs.parsing.cells import key
from indexcore.inputs.sources import Entry
from indexcore.log import Notice

OFFICIAL_SHEET = key(OFFICIAL_INPUTS)

NOT_READ = Notice("not-read", "ignored", "Not read: {reason}", warning=True)
_STAND_IN = Notice(
    "stand-in",
    "assumed",
    "The values are a stand-in from {file}, not the guideline's own data.",
    warning=True,
)


class GivenData:
    def __init__(self, data: object, also_read: Iterable[Path] = ()) -> None:
        """A `sources.toml` among the files `also_read` counts too, if it names `data`'s file."""
        self.contents = FileCache().contents(data, also_read)
        self.name, self.sources = self.contents.name, self.contents.sources
        self.folder, self.file = self.contents.folder, self.contents.file
        self.log = list(self.contents.log)
        self.used: dict[str, list[Sheet]] = {}
        self._stand_ins: list[str] = []
        self._searched = False
        self.may_batch = self.has_batches = False  # see `series/batches.py`

    @property
    def sheets(self) -> list[Sheet]:
        """Every sheet that may hold inputs. Whoever searches them is warned of damaged files."""
        sheets = self.contents.sheets
        if not self._searched:
            self._searched = True
            self.not_read((file.path.name, file.reason) for file in self.contents.unreadable)
        return sheets

    def not_read(self, reasons: Iterable[tuple[str, object]]) -> None:
        for name, reason in reasons:
            self.log.append(NOT_READ.about(name, reason=str(reason)))

    @property
    def is_our_workbook(self) -> bool:
        return bool(self.file and self.sheets and self.sheets[0].in_our_workbook)

    def unreadable(self, label: str = "") -> list[PassedOver]:
        """The files that could not be read; with `label`, only those named so."""
        failed = self.contents.unreadable if self._searched else []
        return [file for file in failed if not label or key(stem(file.path)) == key(label)]

    def named_by(self, entry: Entry) -> list[Sheet]:
        return self.contents.named_by(entry)

    def use(self, subject: str, sheets: list[Sheet], entry: Entry | None) -> None:
        """Record that these sheets gave the values of a series or a table."""
        self.used[subject] = [member for sheet in sheets for member in sheet.members]
        if entry and entry.stand_in:
            self._stand_ins.append(subject)
            self.log.append(_STAND_IN.about(subject, file=entry.file))

    def described(self, data: MarketData) -> MarketData:
        """`data` with the files, log, note and label of what was used."""
        used = [sheet for sheets in self.used.values() for sheet in sheets]
        paths = [*(sheet.origin.path for sheet in used), self.sources.path]
        ours = {s.origin.name: s.origin.path for s in used if s.in_our_workbook}
        beside = [
            sheet
            for name, path in ours.items()
            if path
            for sheet in self.contents.open(path, name).sheets
        ]
        stand_ins = f"Stand-ins: {', '.join(self._stand_ins)}." if self._stand_ins else ""
        return replace(
            data,
            log=tuple(dict.fromkeys([*data.log, *self.log])),
            files=tuple(dict.fromkeys(path for path in paths if path)),
            simulated=self.sources.simulated or any(s.is_simulated for s in (*used, *beside)),
            note=f"{self.sources.note} {stand_ins}".strip(),
        )
