"""One signature, and the exact message that it signs."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

from indexcore.workbook.signing.keys import SigningKey, is_genuine


@dataclass(frozen=True)
class Signature:
    """The role, then the rows of the Sign-off sheet."""

    role: str
    name: str
    time: str
    comment: str
    reason: str
    scope: str
    file: str  # a digest of the file's bytes, which tells an untouched file from a re-saved one
    key: str
    signature: str = ""

    def signed(self, key: SigningKey, seal: str, earlier: Sequence["Signature"]) -> "Signature":
        return replace(self, signature=key.sign(self._message(seal, earlier)))

    def is_genuine(self, seal: str, earlier: Sequence["Signature"]) -> bool:
        return is_genuine(self.key, self.signature, self._message(seal, earlier))

    def _message(self, seal: str, earlier: Sequence["Signature"]) -> bytes:
        content = {
            "purpose": "indexcore workbook signature 1",
            "statement": asdict(replace(self, signature="")),
            "seal": hashlib.sha256(seal.encode(errors="replace")).hexdigest(),
            "earlier": [asdict(each) for each in earlier],
        }
        return json.dumps(content, sort_keys=True, separators=(",", ":")).encode()
