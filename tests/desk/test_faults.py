"""Kills, full disks, rival runs and dying workers leave the journal whole."""

import os
import sqlite3
import subprocess
import sys
import threading
import time
from collections import Counter
from contextlib import closing

import pytest

import indexcore
from indexcore import InputError, OutputError
from indexcore.desk import morning, upgrading, workers
from indexcore.desk.journal import database
from tests import funds
from tests.desk.helpers import MONDAY, NAV, OLD_DAY, TUESDAY, WEDNESDAY, entry, query, write_desk

TABLES = ("runs", "results", "deliveries", "revisions", "documents", "locations", "decisions")
TABLES += ("register", "states")

# Each child is a copy of this process, which kills itself at the next statement that writes.
KILLED_AT_EACH_STATEMENT = """
import os, shutil, signal, sqlite3, sys
import indexcore
from indexcore.desk.journal import database
desk, day, connect = sys.argv[1], sys.argv[2], sqlite3.connect
def fatal(stop):
    def connection(*given, **options):
        made, seen = connect(*given, **options), []
        made.execute("PRAGMA cache_size = 1")  # so that pages reach the file before the commit
        def trace(statement):
            if statement.startswith(("COMMIT", "INSERT INTO")) and "VALUES" not in statement:
                seen.extend([statement] * (statement not in seen))
                if len(seen) == stop:
                    os.kill(os.getpid(), signal.SIGKILL)
        made.set_trace_callback(trace)
        return made
    return connection
indexcore.morning
for stop in (1, 2, 3, 5, 7, 9, 14, 15):
    shutil.copytree(desk, f"{desk}-{stop}")
    if not (child := os.fork()):
        sqlite3.connect = fatal(stop)
        indexcore.morning(f"{desk}-{stop}", date=day)
        os._exit(0)
    assert os.waitpid(child, 0)[1] == signal.SIGKILL
"""


def contents(folder):
    assert query(folder, "PRAGMA integrity_check") == [("ok",)]
    return {table: query(folder, f"SELECT * FROM {table}") for table in TABLES}


@pytest.fixture
def revised(desk):
    """Monday's files are recorded, and Tuesday's files revise a whole series."""
    desk.deliver(MONDAY).morning(TUESDAY)  # too early, so that the register has rows
    desk.series[NAV] *= 2
    return desk.deliver(TUESDAY)


def check_that_tuesday_is_news(folder):
    done = indexcore.morning(folder, date=TUESDAY)
    assert (done.run, done.status) == (2, "match")
    assert len(done.revisions) == funds.series()[NAV][:MONDAY].count()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
def test_killed_while_it_writes_the_run_is_absent(revised):
    before = contents(revised.folder)
    subprocess.run(
        [sys.executable, "-c", KILLED_AT_EACH_STATEMENT, revised.folder, TUESDAY], check=True
    )
    copies = sorted(revised.folder.parent.glob("desk-*"))
    assert any((copy / "journal.sqlite-journal").exists() for copy in copies)
    for copy in copies:
        assert indexcore.journal(copy).runs["run"].tolist() == [1]
        assert contents(copy) == before
        check_that_tuesday_is_news(copy)


def test_killed_while_it_checks_it_leaves_no_lock(revised):
    before = contents(revised.folder)
    script = (
        "import sys, time, indexcore; from indexcore import progress\n"
        "def stall(step):\n"
        "    if step.startswith('Checked'): print(flush=True); time.sleep(300)\n"
        "with progress.listening(stall): indexcore.morning(sys.argv[1], date=sys.argv[2])"
    )
    command = [sys.executable, "-c", script, revised.folder, TUESDAY]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as running:
        assert running.stdout.readline()
        assert indexcore.replay(revised.folder, 1).status == "waiting"  # reading needs no wait
        running.kill()
    assert contents(revised.folder) == before
    check_that_tuesday_is_news(revised.folder)


def test_on_a_full_disk_nothing_is_recorded(revised, monkeypatch):
    before, connect = contents(revised.folder), sqlite3.connect

    def without_room(*given, **options):
        connection = connect(*given, **options)
        connection.execute("PRAGMA max_page_count = 1")  # it may not grow
        return connection

    with monkeypatch.context() as patched:
        patched.setattr(sqlite3, "connect", without_room)
        with pytest.raises(OutputError, match=r"may be full.*Nothing was recorded"):
            revised.morning(TUESDAY)
    assert contents(revised.folder) == before
    check_that_tuesday_is_news(revised.folder)


def test_a_second_run_waits_and_is_then_refused(revised, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE", 0.3)
    with upgrading.writing(revised.folder), pytest.raises(OutputError, match="another run"):
        revised.morning(TUESDAY)
    monkeypatch.undo()
    rival = threading.Thread(target=revised.morning, args=[TUESDAY])
    with upgrading.writing(revised.folder):
        rival.start()
        time.sleep(0.5)
        assert rival.is_alive()
    rival.join()
    assert revised.last.run == 2


def test_the_database_refuses_every_change_to_the_past(revised):
    revised.morning(TUESDAY)
    indexcore.override(revised.folder, NAV, OLD_DAY, 100, reason="A test")
    before = contents(revised.folder)
    for table in TABLES:
        column = query(revised.folder, f"PRAGMA table_info({table})")[-1][1]
        for statement in (
            f"DELETE FROM {table}",
            f"UPDATE {table} SET {column} = 'x'",
            f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}",
        ):
            with pytest.raises(sqlite3.IntegrityError, match="only ever added to"):
                query(revised.folder, statement)
    assert contents(revised.folder) == before
    assert query(revised.folder, "PRAGMA journal_mode") == [("delete",)]


@pytest.mark.parametrize(
    ("statement", "said"),
    [
        ("PRAGMA user_version = 3", "format 3.*Upgrade"),
        ("PRAGMA application_id = 0", "not a journal"),
    ],
)
def test_another_format_is_refused_by_name(revised, statement, said):
    query(revised.folder, statement)
    with pytest.raises(InputError, match=said):
        revised.morning(TUESDAY)


def test_a_damaged_journal_is_named_and_left_alone(revised):
    with closing(sqlite3.connect(path := revised.folder / "journal.sqlite")) as connection:
        connection.executescript(
            "DROP TRIGGER documents_update; UPDATE documents SET content = x'00'"
        )
    with pytest.raises(InputError, match="damaged"):
        indexcore.replay(revised.folder, 1)
    path.write_bytes(b"not a database" * 99)
    with pytest.raises(InputError, match=r"damaged.*backup"):
        revised.morning(TUESDAY)
    assert path.read_bytes() == b"not a database" * 99


def dying_on_solgpb12(share):
    if any(task.ticker == "SOLGPB12" for task in share.tasks):
        os._exit(3)
    return morning.check_share(share)


def test_a_worker_that_dies_costs_one_index(revised, monkeypatch):
    monkeypatch.setattr(morning, "check_share", dying_on_solgpb12)
    found = revised.morning(TUESDAY, workers=2)
    assert [each["status"] for each in found.values()] == ["match", "error", "match"]
    assert "ended unexpectedly (3)" in found["SOLGPB12"]["explanation"]
    monkeypatch.undo()
    assert indexcore.replay(revised.folder, 2).as_dict()["indices"] == list(found.values())
    assert revised.deliver(WEDNESDAY, rows=2).statuses(WEDNESDAY) == ["match"] * 3


def test_a_worker_that_cannot_start_is_an_answer(monkeypatch):
    monkeypatch.setattr(sys, "executable", "no such python")
    ((_, answer),) = workers.in_processes(abs, [-1], 1)
    assert isinstance(answer, workers.Died)


def test_workers_give_the_same_morning_and_shared_files_are_opened_once(desk, monkeypatch):
    from indexcore.inputs import contents as files

    tickers = ["SFIFOC", "SOLGPB12"] * 21
    write_desk(desk.folder, [entry(ticker) for ticker in tickers] + [entry("SOBGFDVT", "own")])
    desk.write("own/series.csv", desk.series)
    opened, open_file = Counter(), files.open_file
    monkeypatch.setattr(
        files, "open_file", lambda path, *rest: opened.update([path.name]) or open_file(path, *rest)
    )
    found = desk.deliver(MONDAY).morning(MONDAY, workers=2)
    assert opened == {"series.csv": 1, "SFIFOC.csv": 1, "SOLGPB12.csv": 1}
    assert {each["status"] for each in found.values()} == {"match"}
    assert desk.morning(MONDAY, workers=1) == found
