"""Adding a signature to a workbook that has passed its audit."""

import datetime as dt

from openpyxl.utils.escape import unescape

from indexcore.english import one_line, printable
from indexcore.errors import InputError
from indexcore.workbook.pages.sign_off import ROLES
from indexcore.workbook.signing import seal as seals
from indexcore.workbook.signing.audit import Audit
from indexcore.workbook.signing.keys import SigningKey
from indexcore.workbook.signing.sheet import file_digest, with_room, with_signature
from indexcore.workbook.signing.signature import Signature

_LONGEST_TEXT = 500


def signed_content(found: Audit, key: SigningKey, role: str, comment: str, reason: str) -> bytes:
    """The workbook with one more signature. `found` must have no failure."""
    name, earlier = found.package.name, found.signatures
    if any(each.role == role for each in earlier):
        raise InputError(
            f"{name} already has a {role}'s signature, which cannot be replaced. To sign again, "
            "write a new workbook with `indexcore fill` or `indexcore restate`."
        )
    if len(earlier) < ROLES.index(role):
        raise InputError(f"{name} has no preparer's signature yet. The preparer signs first.")
    if any(each.key == key.public or each.name == key.name for each in earlier):
        raise InputError(f"{key.name} prepared {name}. The reviewer needs another name and key.")
    comment = one_line(comment, "comment", _LONGEST_TEXT)
    reason = one_line(reason, "reason", _LONGEST_TEXT)
    if found.open_break and not reason:
        raise InputError(
            f"{name} has an open break, or lacks an official level that was asked for. "
            "Resolve it, or say with --reason why it may be signed."
        )
    seal = seals.as_signed(found.seal)
    # What the sheet does not state yet, as in format 1, is written with the signature.
    scope = ". ".join(str(each).rstrip(".") for each in (found.scope, *found.unstated))
    scope = printable(unescape(scope))
    sheet = with_room(found.package, scope)
    now = dt.datetime.now(dt.UTC).strftime("%Y-%m-%d %H:%M:%S")
    digest = file_digest(found.package, sheet)
    statement = Signature(role, key.name, now, comment, reason, scope, digest, key.public)
    if unescape(text := f"{key.name} {comment} {reason}") != text:
        raise InputError(
            "The name, comment or reason holds text like _x0041_, which a spreadsheet would turn "
            "into one character. Leave that text out."
        )
    return with_signature(found.package, sheet, statement.signed(key, seal, earlier), seal)
