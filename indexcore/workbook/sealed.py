"""The last step for every kind of finished workbook: stored results, and the seal as filled."""

from dataclasses import dataclass

from indexcore.english import first_few
from indexcore.log import LogEntry, Notice
from indexcore.spreadsheet.engine import with_results
from indexcore.spreadsheet.saving import Outline
from indexcore.spreadsheet.writer import Writer
from indexcore.workbook.signing import seal as seals
from indexcore.workbook.signing.sheet import with_seal
from indexcore.workbook.signing.survey import survey

_FORMULA_ERRORS = Notice(
    "formula-errors",
    "suspect",
    lambda sheet, cells: f"{sheet} has errors in {first_few(cells, 3)}.",
    warning=True,
)


@dataclass(frozen=True)
class Finished:
    content: bytes
    failures: tuple[str, ...] = ()  # the workbook's own checks that do not pass
    log: tuple[LogEntry, ...] = ()  # about the workbook itself


def sealed_book(writer: Writer, title: str) -> Finished:
    """The writer must have a Record (`write_stamp`) and then a Sign-off (`write_sign_off`)."""

    def seal(outline: Outline) -> dict[str, bytes]:
        found = survey(outline.package, seals.FORMAT, writer.contents, tables=outline.tables)
        return with_seal(outline.package, seals.packed(found.seal))

    writer.finish(title)
    content, faults = with_results(writer.book, writer.contents, seal)
    errors = (
        _FORMULA_ERRORS.about("Workbook", sheet=name, cells=tuple(at))
        for name, at in faults.items()
    )
    return Finished(content, log=tuple(errors))
