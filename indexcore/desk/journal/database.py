"""The SQLite file: its tables, its lock, and the one transaction that records a morning."""

import datetime as dt
import getpass
import hashlib
import json
import sqlite3
import time
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, TypeAlias

from indexcore import progress
from indexcore.errors import IndexcoreError, InputError, OutputError

FILE_NAME = "journal.sqlite"
FORMAT = 2
PATIENCE = 120.0  # seconds for which another command on the same desk is waited for

_APPLICATION = int.from_bytes(b"IDXJ")

# Their rows are numbered as they are added. A row's `run` is the first run for which it holds.
_SINCE_FORMAT_2 = {
    table: ("number", f"number INTEGER, {columns}")
    for table, columns in {
        "register": "run INTEGER NOT NULL, exception INTEGER NOT NULL, kind TEXT NOT NULL, "
        "state TEXT NOT NULL, entry TEXT NOT NULL, label TEXT NOT NULL, date TEXT NOT NULL, "
        "detail TEXT NOT NULL",
        "notes": "run INTEGER NOT NULL, exception INTEGER NOT NULL, time TEXT NOT NULL, "
        "account TEXT NOT NULL, person TEXT NOT NULL, text TEXT NOT NULL",
        "states": "run INTEGER NOT NULL, name TEXT NOT NULL, document TEXT NOT NULL",
        "proposals": "run INTEGER NOT NULL, time TEXT NOT NULL, content TEXT NOT NULL",
        "endorsements": "run INTEGER NOT NULL, proposal INTEGER NOT NULL, step TEXT NOT NULL, "
        "time TEXT NOT NULL, account TEXT NOT NULL, name TEXT NOT NULL, key TEXT NOT NULL, "
        "signature TEXT NOT NULL",
        "decision_details": "decision INTEGER NOT NULL, continues TEXT, approver TEXT NOT NULL",
        "sign_offs": "run INTEGER NOT NULL, role TEXT NOT NULL, name TEXT NOT NULL, "
        "key TEXT NOT NULL, time TEXT NOT NULL, reason TEXT NOT NULL",
    }.items()
}

# Each table's primary key, and its columns. docs/reference/desk.md says what they mean.
_TABLES = {
    "documents": ("digest", "digest TEXT NOT NULL, content BLOB NOT NULL"),
    "locations": ("path, run", "path TEXT, run INTEGER, source TEXT NOT NULL"),
    "deliveries": (
        "source, kind, name, run, part",
        "source TEXT, kind TEXT, name TEXT, run INTEGER, part INTEGER, revised INTEGER NOT NULL, "
        "simulated INTEGER NOT NULL, content BLOB, document TEXT",
    ),
    "revisions": (
        "source, kind, name, run, number",
        "source TEXT, kind TEXT, name TEXT, run INTEGER, number INTEGER, series TEXT NOT NULL, "
        "date TEXT, was, now",
    ),
    "results": (
        "run, position",
        "run INTEGER, position INTEGER, entry TEXT NOT NULL, label TEXT NOT NULL, "
        "ticker TEXT NOT NULL, date TEXT, status TEXT NOT NULL, replica REAL, official REAL, "
        "first_break TEXT, setup TEXT, detail TEXT NOT NULL",
    ),
    "decisions": (
        "decision",
        "decision INTEGER, after_run INTEGER NOT NULL, time TEXT NOT NULL, account TEXT NOT NULL, "
        "person TEXT NOT NULL, action TEXT NOT NULL, withdrawn INTEGER NOT NULL, "
        "subject TEXT NOT NULL, scope TEXT NOT NULL, date TEXT NOT NULL, value REAL NOT NULL, "
        "reason TEXT NOT NULL",
    ),
    **_SINCE_FORMAT_2,
    # Last, because a run's row closes it to all the tables above.
    "runs": (
        "run",
        "run INTEGER, time TEXT NOT NULL, account TEXT NOT NULL, version TEXT NOT NULL, "
        "first_date TEXT, last_date TEXT, statuses TEXT NOT NULL",
    ),
}
_NEVER_CHANGED = "SELECT RAISE(ABORT, 'The journal is only ever added to.')"

Rows: TypeAlias = list[tuple[Any, ...]]


class JournalError(InputError):
    """The journal itself cannot be read, which no single index is to blame for."""


class Additions:
    """Rows for the journal, by table, on their way from wherever they were made."""

    def __init__(self) -> None:
        self.rows: defaultdict[str, Rows] = defaultdict(list)
        self._digests: set[str] = set()

    def document(self, content: bytes, *, compress: bool = True) -> str:
        """Content is kept once, however often it is used, and is named by its digest."""
        digest = _digest(content)
        if digest not in self._digests:
            self._digests.add(digest)
            self.rows["documents"].append((digest, zlib.compress(content, int(compress))))
        return digest

    def json(self, content: Any) -> str:
        return self.document(as_json(content).encode())


class JournalFile:
    """`select` sees only what earlier commands have recorded."""

    def __init__(self, connection: sqlite3.Connection, path: Path, version: int = FORMAT) -> None:
        self._connection = connection
        self.path, self.version = path, version

    def select(self, query: str, *values: Any) -> Rows:
        try:
            return self._connection.execute(query, values).fetchall()
        except sqlite3.Error as error:
            raise _explained(error, self.path) from error

    def last_run(self) -> int:
        """Runs count from 1."""
        return int(self.select("SELECT coalesce(max(run), 0) FROM runs")[0][0])

    def document(self, digest: str) -> bytes:
        for (packed,) in self.select("SELECT content FROM documents WHERE digest = ?", digest):
            try:
                if _digest(content := zlib.decompress(packed)) == digest:
                    return content
            except zlib.error:
                break
        raise _damaged(self.path, f"the document {digest} is missing or altered")

    def json(self, digest: str) -> Any:
        return json.loads(self.document(digest))

    def add(self, rows: Mapping[str, Sequence[tuple[Any, ...]]]) -> None:
        """The rows wait in temporary tables, so that others can read the file until the end."""
        for table, values in rows.items():
            if values:
                marks = ", ".join("?" * len(values[0]))
                self._connection.executemany(f"INSERT INTO new_{table} VALUES ({marks})", values)

    def append(self, table: str, rows: Iterable[tuple[Any, ...]]) -> None:
        """Adds rows under the table's next numbers."""
        numbered = enumerate(rows, start=self.largest(table) + 1)
        self.add({table: [(number, *row) for number, row in numbered]})

    def largest(self, table: str, column: str = "number") -> int:
        """Also among the rows that this command has added. It is 0 if there are none."""
        each = (f"coalesce((SELECT max({column}) FROM {t}), 0)" for t in (table, f"new_{table}"))
        return int(self.select(f"SELECT max({', '.join(each)})")[0][0])


@contextmanager
def reading(folder: Path) -> Iterator[JournalFile]:
    """A desk that has never run has an empty journal, and gets no file from this."""
    path = folder / FILE_NAME
    with _connected(path, path.exists()) as connection:
        if version := _version(connection, path):
            for table, (_, columns) in _SINCE_FORMAT_2.items() if version < FORMAT else ():
                connection.execute(
                    f"CREATE TEMP TABLE {table} ({columns})"
                )  # the file stays as it is
            yield JournalFile(connection, path, version)
            return
    with _connected(path, False) as connection:
        _create(connection, _TABLES)
        yield JournalFile(connection, path)


@contextmanager
def writing(folder: Path, upgrade: Callable[[JournalFile], None]) -> Iterator[JournalFile]:
    """Holds the desk's one write lock. All that is added in the block is recorded, or none.

    A journal of format 1 first gets the newer tables and what `upgrade` adds, in one transaction.
    """
    path = folder / FILE_NAME
    with _connected(path, True) as connection:
        # SQLite's default rollback journal stays: a write-ahead log fails on a network share.
        connection.execute("PRAGMA synchronous = EXTRA")
        _lock(connection)
        if (version := _version(connection, path)) < FORMAT:
            _create(connection, _SINCE_FORMAT_2 if version else _TABLES)
            with _transaction(connection):
                if version:
                    upgrade(JournalFile(connection, path))
            _lock(connection)
        with _transaction(connection):
            yield JournalFile(connection, path)
            progress.report("Writing the journal")


@contextmanager
def _transaction(connection: sqlite3.Connection) -> Iterator[None]:
    for table in _TABLES:
        connection.execute(f"DROP TABLE IF EXISTS temp.new_{table}")
        connection.execute(f"CREATE TEMP TABLE new_{table} AS SELECT * FROM {table} LIMIT 0")
    yield
    for table in _TABLES:
        connection.execute(f"INSERT INTO {table} SELECT * FROM new_{table} {_filter(table)}")
    connection.execute("COMMIT")


def _filter(table: str) -> str:
    if table != "documents":
        return ""
    return (
        "WHERE rowid IN (SELECT min(rowid) FROM new_documents GROUP BY digest) "
        "AND digest NOT IN (SELECT digest FROM documents)"
    )


@contextmanager
def _connected(path: Path, on_disk: bool) -> Iterator[sqlite3.Connection]:
    """Closing rolls back whatever was not committed."""
    try:
        target = path if on_disk else ":memory:"
        with closing(sqlite3.connect(target, timeout=PATIENCE, isolation_level=None)) as connection:
            yield connection
    except sqlite3.Error as error:
        raise _explained(error, path) from error


def _lock(connection: sqlite3.Connection) -> None:
    """In short tries, so that the wait is shown and Ctrl+C ends it."""
    deadline = time.monotonic() + PATIENCE
    connection.execute("PRAGMA busy_timeout = 200")
    while not connection.in_transaction:
        try:
            connection.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if _code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            progress.report("Waiting for another command on this desk to finish")
    connection.execute(f"PRAGMA busy_timeout = {PATIENCE * 1000:.0f}")


def _version(connection: sqlite3.Connection, path: Path) -> int:
    """0 if it has no tables yet."""
    application, version, tables = connection.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if tables and application != _APPLICATION:
        raise JournalError(f"{path} is not a journal of indexcore. Move it out of the desk.")
    if tables and not 1 <= version <= FORMAT:
        raise JournalError(
            f"{path} has journal format {version}, and this version reads formats up to "
            f"{FORMAT}. Upgrade indexcore."
        )
    return int(version) if tables else 0


def _create(connection: sqlite3.Connection, tables: Mapping[str, tuple[str, str]]) -> None:
    for table, (key, columns) in tables.items():
        # A feed's small rows lie together in key order; large contents would slow that search.
        layout = "" if table == "documents" else "WITHOUT ROWID"
        connection.execute(f"CREATE TABLE {table} ({columns}, PRIMARY KEY ({key})) {layout}")
        if "run" in key:
            too_late = "NEW.run <= (SELECT max(run) FROM runs)"
        else:  # INSERT OR REPLACE would pass the other two triggers
            too_late = f"EXISTS (SELECT 1 FROM {table} WHERE {key} = NEW.{key})"
        for event, condition in (("UPDATE", "1"), ("DELETE", "1"), ("INSERT", too_late)):
            connection.execute(
                f"CREATE TRIGGER {table}_{event.lower()} BEFORE {event} ON {table} "
                f"WHEN {condition} BEGIN {_NEVER_CHANGED}; END"
            )
    connection.execute(
        "CREATE INDEX IF NOT EXISTS results_by_entry ON results (entry, status, run)"
    )
    connection.execute(f"PRAGMA application_id = {_APPLICATION}")
    connection.execute(f"PRAGMA user_version = {FORMAT}")


def _code(error: sqlite3.Error) -> int:
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


def _explained(error: sqlite3.Error, path: Path) -> IndexcoreError:
    code = _code(error)
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        return _damaged(path, str(error))
    if code == sqlite3.SQLITE_BUSY:
        why = (
            f"another run or program has held it for {PATIENCE:g} seconds. Try again when that "
            "has finished"
        )
    elif code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
        why = (
            f"{error}. The disk of the desk or of the temporary folder may be full, or the "
            "network gone. Correct that, and try again"
        )
    elif code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN):
        why = f"{error}. Check that you may write to that file and its folder"
    else:
        why = str(error).rstrip(".")
    return OutputError(f"Cannot use {path}: {why}. Nothing was recorded.")


def _damaged(path: Path, how: str) -> JournalError:
    return JournalError(
        f"{path} is damaged: {how}. Restore it from a backup, or move it away to begin a new one."
    )


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def as_json(content: Any) -> str:
    """Dates become ISO text."""
    return json.dumps(content, default=str, separators=(",", ":"))


def iso(day: dt.date | None) -> str | None:
    return day.isoformat() if day else None


def from_iso(text: str | None) -> dt.date | None:
    return dt.date.fromisoformat(text) if text else None


def now() -> str:
    return dt.datetime.now(dt.UTC).strftime("%Y-%m-%d %H:%M:%S")


def account() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # a service may have no user name
        return "unknown"
