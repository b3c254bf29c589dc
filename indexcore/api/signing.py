"""Keys, signing and verifying."""

from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from indexcore.api.arguments import PathLike, Request
from indexcore.api.outputs import Written, output_path, write_checked
from indexcore.errors import InputError, OutputError
from indexcore.inputs.model import MarketData
from indexcore.spreadsheet.package import Package, read_package
from indexcore.workbook.material_facts import NOTE_ON_THE_DATA
from indexcore.workbook.pages.sign_off import OPEN_BREAK, ROLES, SIMULATED_DATA, MaterialFact
from indexcore.workbook.pages.stamp import INDEX
from indexcore.workbook.reading.opened import Examiner, Opened, Recomputation
from indexcore.workbook.reading.originals import Originals
from indexcore.workbook.reading.recompute import recompute
from indexcore.workbook.reading.stored import Stored
from indexcore.workbook.signing import keys
from indexcore.workbook.signing.adding import signed_content
from indexcore.workbook.signing.audit import (
    SAVED_AGAIN,
    UNSIGNED,
    UNTOUCHED,
    Audit,
    audit,
    untrusted,
)

if TYPE_CHECKING:
    from indexcore.desk.report.examining import Examined

_STATES = {
    UNSIGNED: "unsigned",
    UNTOUCHED: "untouched since it was last signed",
    SAVED_AGAIN: "saved again since it was signed, with no change to what the seal covers",
}
# Programs have always found these among the notes.
_ALSO_NOTES = (SIMULATED_DATA.label, NOTE_ON_THE_DATA, OPEN_BREAK.label)


@dataclass(frozen=True)
class Signer:
    role: str
    name: str
    time: str  # UTC, by the signer's own clock
    comment: str
    reason: str
    fingerprint: str


@dataclass(frozen=True)
class Verification:
    state: str  # "unsigned", "untouched", "saved again" or "changed"
    recomputed: str  # which part of the history the core recomputed
    signers: tuple[Signer, ...]
    failures: tuple[str, ...]
    notes: tuple[str, ...]
    facts: tuple[MaterialFact, ...] = ()  # each has a `label` and a `text`
    corrected: bool = False  # it is intact, but this release calculates other levels

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def signed_off(self) -> bool:
        """It passes, and both a preparer and a reviewer have signed."""
        return self.passed and len(self.signers) == len(ROLES)

    def as_dict(self) -> dict[str, Any]:
        """What `verify --json` prints."""
        return {
            "passed": self.passed,
            "signed_off": self.signed_off,
            "state": self.state,
            "corrected": self.corrected,
            "recomputed": self.recomputed,
            "signers": [asdict(each) for each in self.signers],
            "facts": [fact._asdict() for fact in self.facts],
            "failures": list(self.failures),
            "notes": list(self.notes),
        }

    def __str__(self) -> str:
        lines = ["PASS" if self.passed else "FAIL", *(f"  {failure}" for failure in self.failures)]
        lines.append(f"File: {_STATES.get(self.state, 'changed since it was signed')}")
        lines.append(f"Recomputed: {self.recomputed or 'nothing'}")
        for each in self.signers:
            lines.append(
                f"{each.role.capitalize()}: {each.name}, {each.time} UTC, key {each.fingerprint}"
            )
            said = {"Comment": each.comment, "Reason": each.reason}
            lines += [f"  {label}: {text}" for label, text in said.items() if text]
        if self.facts:
            lines += ["Material facts:", *(f"  {fact}" for fact in self.facts)]
        stated = {fact.text for fact in self.facts}
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes if note not in stated)])


@dataclass(frozen=True)
class Signed(Written):
    facts: tuple[MaterialFact, ...] = ()  # what the signer has put a name to


def keygen(name: str, out: PathLike, *, passphrase: str | None) -> tuple[Path, Path]:
    """Writes NAME.key and NAME.pub into the folder `out`. None leaves the key unprotected."""
    return keys.write_pair(name, Path(out), passphrase)


def verify(
    book: PathLike,
    *,
    trust: PathLike | None = None,
    data: Any = None,
    official: Any = None,
    signed_off: bool = False,
) -> Verification:
    """Recomputes a finished workbook and checks its signatures.

    `trust` is a folder of .pub files. `data` and `official` are the original inputs and official
    levels, with which the workbook's own are compared. For a morning report, `data` is its desk.
    With `signed_off`, it fails unless a preparer and a reviewer have signed.
    """
    trusted = None if trust is None else keys.read_trusted(Path(trust))
    found, _ = _audit(book, data, official)
    failures = [*found.failures, *found.corrections]
    if trusted is not None:
        failures += untrusted(found.signatures, trusted)
    roles = [each.role for each in found.signatures]
    if signed_off and (missing := [role for role in ROLES if role not in roles]):
        failures.append(f"It is not signed off: no {' and no '.join(missing)} has signed.")
    notes = [*found.notes, *(fact.text for fact in found.facts if fact.label in _ALSO_NOTES)]
    if len(found.signatures) == 1:
        notes.append("No reviewer has signed.")
    if found.signatures and trusted is None:
        notes.append(
            "The signers were not checked: anyone can make a key in any name. Give --trust."
        )
    signers = tuple(
        Signer(s.role, s.name, s.time, s.comment, s.reason, keys.fingerprint(s.key))
        for s in found.signatures
    )
    return Verification(
        found.state,
        found.scope,
        signers,
        tuple(failures),
        tuple(notes),
        tuple(found.facts),
        bool(found.corrections),
    )


def sign(
    book: PathLike,
    key: PathLike,
    role: str,
    *,
    passphrase: str | None = None,
    comment: str = "",
    reason: str = "",
    data: Any = None,
    official: Any = None,
    out: PathLike | None = None,
) -> Signed:
    """Verifies `book` and adds a signature, in place or as `out`.

    If it does not verify, nothing is written, and the answer holds the failures.
    """
    if role.lower() not in ROLES:
        raise InputError(f"The role is {role}. Choose {' or '.join(ROLES)}.")
    signing_key = keys.read_private(Path(key), passphrase)
    source = Path(book)
    in_place = out is None or Path(out).resolve() == source.resolve()
    found, report = _audit(book, data, official)
    path = source if out is None or in_place else output_path(out, kind=found.kind)
    if failures := (*found.failures, *found.corrections):
        return Signed(path, failures)
    if report and report.superseded and not reason.strip():
        raise InputError(
            f"{source.name} is superseded. {report.superseded.text} Sign the later report, or say "
            "with --reason why this one may be signed."
        )

    def check() -> None:
        if not in_place:
            output_path(path, kind=found.kind)
        elif path.read_bytes() != found.package.content:
            raise OutputError(
                f"Not signed: someone signed, saved or replaced {path} while it was being "
                "verified. Look at it again, and then sign it."
            )

    content = signed_content(found, signing_key, role.lower(), comment, reason)
    write_checked(content, path, check)
    if report and report.run:
        from indexcore.desk.report.examining import record_signatures

        found.notes += record_signatures(data, report.run, Package(content, path.name))
    return Signed(path, warnings=tuple(found.notes), facts=tuple(found.facts))


def _audit(book: PathLike, data: Any, official: Any) -> tuple[Audit, "Examined | None"]:
    """The second is what the desk says of a morning report."""
    reports: list[Examined] = []

    def load(stored: Stored) -> MarketData:
        return stored.with_adjustments(Request(stored.definition, None, ()).data(data))

    def of_report(opened: Opened) -> Recomputation:
        from indexcore.desk.report.examining import examine  # an index's workbook needs no desk

        if official is not None:
            raise InputError(
                "A morning report takes no official levels. Give its desk as the data."
            )
        reports.append(examine(opened, data))
        return reports[0]

    def of_oversight(opened: Opened) -> Recomputation:
        from indexcore.desk.report.examining import examine_oversight

        return examine_oversight(opened)

    originals = Originals(data, official, None if data is None else load)
    examiners: dict[str, Examiner] = {
        INDEX: partial(recompute, originals=originals),
        "morning report": of_report,
        "oversight report": of_oversight,
    }
    found, report = (
        audit(Path(book), read_package(Path(book)), examiners),
        next(iter(reports), None),
    )
    if report and report.superseded:  # the sheet cannot state it, so the signature will
        found.facts.append(report.superseded)
        found.unstated.append(report.superseded)
    return found, report
