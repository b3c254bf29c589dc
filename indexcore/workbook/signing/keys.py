"""Key files: a version line and the owner's name, then standard PEM."""

import base64
import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from indexcore.errors import InputError, OutputError
from indexcore.files import atomic, read_text

FORMAT = 1
_PEM = serialization.Encoding.PEM
_NAME = re.compile(r"\w(?:[\w.@'-]| (?! ))*(?<![ .])")


@dataclass(frozen=True)
class SigningKey:
    name: str
    private: Ed25519PrivateKey

    @property
    def public(self) -> str:
        return _as_text(self.private.public_key())

    def sign(self, message: bytes) -> str:
        return base64.b64encode(self.private.sign(message)).decode()


def is_genuine(public: str, signature: str, message: bytes) -> bool:
    try:
        key = Ed25519PublicKey.from_public_bytes(base64.b64decode(public, validate=True))
        raw = base64.b64decode(signature, validate=True)
        key.verify(raw, message)
    except (InvalidSignature, ValueError):
        return False
    return base64.b64encode(raw).decode() == signature


def fingerprint(public: str) -> str:
    """Short enough to read out, for comparing a key with its owner."""
    digest = hashlib.sha256(public.encode()).hexdigest()
    return " ".join(digest[at : at + 4] for at in range(0, 24, 4))


def write_pair(name: str, folder: Path, passphrase: str | None) -> tuple[Path, Path]:
    if not _NAME.fullmatch(name):
        raise InputError(
            f"The key files are named after the signer, and {name!r} cannot be a file's name. "
            "Use letters, digits, spaces and . @ - _"
        )
    if passphrase == "":
        raise InputError("The passphrase is empty. Give one, or ask for none with --no-passphrase.")
    secret, public = folder / f"{name}.key", folder / f"{name}.pub"
    if existing := [path for path in (secret, public) if path.exists()]:
        raise OutputError(
            f"{existing[0]} exists, and a key is never overwritten. Choose another name."
        )
    key = Ed25519PrivateKey.generate()
    protection = (
        serialization.BestAvailableEncryption(passphrase.encode())
        if passphrase
        else serialization.NoEncryption()
    )
    header = f"indexcore key format {FORMAT}\nname: {name}\n".encode()
    with atomic(secret) as scratch:
        scratch.touch(mode=0o600)
        scratch.write_bytes(
            header + key.private_bytes(_PEM, serialization.PrivateFormat.PKCS8, protection)
        )
    with atomic(public) as scratch:
        info = serialization.PublicFormat.SubjectPublicKeyInfo
        scratch.write_bytes(header + key.public_key().public_bytes(_PEM, info))
    return secret, public


def is_protected(path: Path) -> bool:
    return b"ENCRYPTED" in _read(path)[1]


def read_private(path: Path, passphrase: str | None) -> SigningKey:
    name, pem = _read(path)
    protected = is_protected(path)
    if protected and not passphrase:
        raise InputError(
            f"{path} needs its passphrase. Type it at the prompt, or set INDEXCORE_PASSPHRASE."
        )
    try:
        key = serialization.load_pem_private_key(
            pem, passphrase.encode() if protected and passphrase else None
        )
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise InputError(
            f"The passphrase does not open {path}."
            if protected and key is None
            else f"{path} is not a private key from `indexcore keygen`. Give your .key file."
        )
    return SigningKey(name, key)


def read_trusted(folder: Path) -> set[tuple[str, str]]:
    """The name and the public key of each .pub file."""
    files = (
        [p for p in sorted(folder.iterdir()) if p.suffix.lower() == ".pub"]
        if folder.is_dir()
        else []
    )
    if not files:
        raise InputError(
            f"{folder} is not a folder with .pub files. Give the folder of trusted keys."
        )
    trusted = set()
    for path in files:
        name, pem = _read(path)
        try:
            key = serialization.load_pem_public_key(pem)
        except (ValueError, UnsupportedAlgorithm):
            key = None
        if not isinstance(key, Ed25519PublicKey):
            raise InputError(f"{path} is not an Ed25519 public key. Remove it from the folder.")
        trusted.add((name, _as_text(key)))
    return trusted


def _read(path: Path) -> tuple[str, bytes]:
    """The owner's name and the PEM block. A plain PEM file is named after its file."""
    text, begin, rest = read_text(path).partition("-----BEGIN")
    if (version := re.search(r"key format (\d+)", text)) and int(version[1]) != FORMAT:
        raise InputError(f"{path} has key format {version[1]}. Upgrade indexcore to read it.")
    name = re.search(r"^name: (.+)$", text, re.MULTILINE)
    return name[1].strip() if name else path.stem, (begin + rest).encode()


def _as_text(key: Ed25519PublicKey) -> str:
    return base64.b64encode(key.public_bytes_raw()).decode()
