"""Verifying a finished workbook of any kind: its seal, its signatures and its results."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs.own_workbooks import RECORD
from indexcore.spreadsheet.package import Package
from indexcore.version import VERSION
from indexcore.workbook.pages.sign_off import ROLES, SIGN_OFF, MaterialFact, read_facts
from indexcore.workbook.pages.stamp import INDEX, Stamp, read_stamp
from indexcore.workbook.reading.opened import Examiner, Opened, Recomputation
from indexcore.workbook.reading.results import Results
from indexcore.workbook.reading.stored import Values
from indexcore.workbook.signing import seal as seals
from indexcore.workbook.signing.excel_notes import excel_notes
from indexcore.workbook.signing.keys import fingerprint
from indexcore.workbook.signing.sheet import disguised_entries, file_digest, read_signatures
from indexcore.workbook.signing.signature import Signature
from indexcore.workbook.signing.survey import Survey, survey

UNSIGNED, UNTOUCHED, SAVED_AGAIN, CHANGED = "unsigned", "untouched", "saved again", "changed"

_FORMAT_1_RELEASE = "0.1.0"  # the only one that finished workbooks in format 1
_NO_SEAL_AT_FILLING = (
    "It has workbook format 1, which keeps no record of how it was filled. An edit before the "
    "first signature is found only where recomputing contradicts it."
)
_LOOK_NOT_SEALED = (
    "Its signatures have seal format 1, which does not cover number formats, hidden rows and "
    "columns, notes, charts or pictures once the file has been saved again."
)
_FILL_AGAIN = (
    "A workbook is signed only as it was filled. Undo these edits, or run `indexcore fill` on it, "
    "which calculates it anew from the inputs that it now holds."
)
_NOT_AS_SIGNED = (
    "Do not rely on this copy. Ask for the file as it was signed. To publish a correction, run "
    "`indexcore restate` on that file, and have the new workbook signed."
)


@dataclass
class Audit:
    package: Package
    signatures: list[Signature]
    seal: str  # the workbook's own; where it has none, the one that a signature would cover
    kind: str = INDEX
    state: str = UNSIGNED
    failures: list[str] = field(default_factory=list)  # of the workbook itself
    # Where it is intact, and another release made it: what this release calculates otherwise.
    corrections: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    facts: list[MaterialFact] = field(default_factory=list)
    unstated: list[MaterialFact] = field(default_factory=list)  # those not on the Sign-off sheet
    scope: str = ""  # what was recomputed
    open_break: bool = False


def audit(path: Path, package: Package, examiners: Mapping[str, Examiner]) -> Audit:
    """`examiners` recompute the workbooks of each kind."""
    entries, seal = read_signatures(package)
    # Signing marks the seal. Under one that is still as it was filled, any entry was typed.
    typed = entries if seals.is_as_filled(seal) else []
    found = Audit(package, [] if typed else entries, seal)
    signed = bool(found.signatures) or seals.was_signed(found.seal)
    if signed:
        found.failures += _invalid_signatures(found.signatures, found.seal)
    values = Values(package.content, path.name)
    try:
        stamp = _finished_stamp(values, examiners)
    except InputError as error:
        if not signed:
            raise
        _check_contents(found, None, None)
        found.failures.append(str(error))
        return found
    found.kind = stamp.kind
    results = Results(package, stamp.sheets)
    seen = _check_contents(found, stamp, results)
    found.failures += [_typed_by_hand(each) for each in typed]
    results.finish()
    calculation = examiners[stamp.kind](Opened(path, package, values, stamp, results.fresh))
    found.failures += [*results.failures(), *calculation.failures]
    found.notes += [*results.notes(), *calculation.notes]
    found.scope, found.open_break = calculation.scope, calculation.open_break
    if found.state == SAVED_AGAIN and results.failures():
        found.state = CHANGED
    if found.state == CHANGED:
        found.notes.append(_NOT_AS_SIGNED)
    _state_facts(found, stamp, calculation, seen, read_facts(values.rows_if_any(SIGN_OFF)))
    if calculation.differences and stamp.version != VERSION and not found.failures:
        found.corrections = [_of_another_release(found, stamp), *calculation.differences]
    else:
        found.failures += calculation.differences
    return found


def _finished_stamp(values: Values, examiners: Mapping[str, Examiner]) -> Stamp:
    stamp = read_stamp(values.rows(RECORD), values.name)
    if not stamp.finished:
        raise InputError(
            f"{values.name} is an unfilled template. Run `indexcore fill` on it first."
        )
    if stamp.kind not in examiners:
        raise InputError(f"{values.name} is a {stamp.kind}. Upgrade indexcore to check it.")
    return stamp


def _column_of(entry: Signature) -> str:
    return f"{SIGN_OFF}, column {'BC'[ROLES.index(entry.role)]}"


def _typed_by_hand(entry: Signature) -> str:
    return (
        f"{_column_of(entry)}: something was typed where the {entry.role}'s signature belongs. "
        "Typing does not sign a workbook. Clear those cells, and use `indexcore sign`."
    )


def _invalid_signatures(signatures: list[Signature], seal: str) -> list[str]:
    failures = []
    if not signatures or signatures[0].role != ROLES[0]:
        failures.append(f"{SIGN_OFF}, column B: the preparer's signature was removed.")
    for number, each in enumerate(signatures):
        if not (each.key or each.signature):
            failures.append(_typed_by_hand(each))
        elif not each.is_genuine(seal, signatures[:number]):
            failures.append(
                f"{_column_of(each)}: the {each.role}'s signature is not valid. Its rows, an "
                "earlier signature or the hidden seal were changed."
            )
    if len({each.key for each in signatures}) < len(signatures):
        failures.append("The preparer and the reviewer have the same key.")
    return failures


def _check_contents(found: Audit, stamp: Stamp | None, results: Results | None) -> Survey:
    """Compares the workbook with its seal, and sets its state."""
    package, signed = found.package, bool(found.signatures) or seals.was_signed(found.seal)
    # Under a signature that is not valid, the seal says nothing.
    format, sealed = (not found.failures and seals.unpacked(found.seal)) or (seals.FORMAT, {})
    ours = sealed.get("ours") or (stamp.sheets if stamp else ())
    seen = survey(package, format, ours, results.compare if results else None, sealed)
    if SIGN_OFF not in package.sheets:
        found.failures.append(f"The sheet {SIGN_OFF} was removed or renamed, with any signatures.")
    elif sealed:
        changes = seals.changes(sealed, seen.seal, format, "signed" if signed else "filled")
        found.failures += changes + [_FILL_AGAIN] * bool(changes and not signed)
    elif not found.failures and stamp and (found.seal or not _is_format_1(stamp)):
        found.failures.append(
            f"The seal in the hidden column E of {SIGN_OFF} was removed or edited."
        )
    elif not signed:
        found.seal = seals.packed(seen.seal)

    odd = [*seen.oddities]
    if disguised := disguised_entries(package):
        odd.append(f"{SIGN_OFF} has another format in {first_few(disguised, 3)}")
    odd = [f"{each}, which indexcore does not write." for each in odd]
    if format == 1:
        found.notes += [_LOOK_NOT_SEALED, *odd]
    elif not found.failures:
        found.failures += odd
    if stamp and stamp.format == 1:
        found.notes.append(_NO_SEAL_AT_FILLING)
    found.notes += excel_notes(package, seen)

    if signed and found.failures:
        found.state = CHANGED
    elif signed:
        found.state = (
            UNTOUCHED if found.signatures[-1].file == file_digest(package) else SAVED_AGAIN
        )
    return seen


def _is_format_1(stamp: Stamp) -> bool:
    return stamp.format == 1 and stamp.version == _FORMAT_1_RELEASE and "Kind" not in stamp.items


def _state_facts(
    found: Audit, stamp: Stamp, calculation: Recomputation, seen: Survey, stated: list[MaterialFact]
) -> None:
    """The facts as recomputed, and any others that the sheet states."""
    labels = {fact.label for fact in stated}
    found.unstated = [fact for fact in calculation.facts if fact.label not in labels]
    if stamp.version == VERSION and not found.failures:
        found.failures += [f"{SIGN_OFF} does not state this fact. {f}" for f in found.unstated]
    recomputed = {fact.label for fact in calculation.facts}
    found.facts = [*calculation.facts, *(fact for fact in stated if fact.label not in recomputed)]
    if seen.covered:
        where = "; ".join(seen.covered)
        covered = MaterialFact("Covered results", f"A picture or shape lies over them on {where}.")
        found.facts.append(covered)
        found.unstated.append(covered)


def _of_another_release(found: Audit, stamp: Stamp) -> str:
    if found.signatures:
        intact = "Its values and formulas are as they were signed, so nobody has altered it since."
    elif stamp.format > 1:
        intact = "It agrees with the seal made at filling, so there is no sign of an edit."
    else:
        intact = "It passes its own checks, but it is unsigned, so an edit cannot be ruled out."
    return (
        f"indexcore {stamp.version} filled this workbook, and this release, {VERSION}, calculates "
        f"it differently. {intact} The likely reason is a correction in the later release. "
        "`indexcore restate` writes the workbook as this release calculates it, and lists the "
        "levels that move."
    )


def untrusted(signatures: list[Signature], trusted: set[tuple[str, str]]) -> list[str]:
    if not signatures:
        return ["Trusted signers were asked for, but nobody has signed."]
    failures = []
    for each in signatures:
        owners = sorted(name for name, key in trusted if key == each.key)
        if not owners:
            failures.append(
                f"The {each.role}'s key ({each.name}, {fingerprint(each.key)}) is not trusted."
            )
        elif each.name not in owners:
            failures.append(f"The {each.role} signed as {each.name}, with the key of {owners[0]}.")
    return failures
