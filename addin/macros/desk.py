"""The buttons of a desk. Each calls the function that its command calls."""

import datetime as dt

import indexcore
from indexcore.errors import IndexcoreError

from ..paths import local_path
from .decisions import FORMS, DecisionForm, Selection
from .files import unused
from .replies import Reply, for_message_box
from .report_row import ReportRow

_LATEST = "latest"  # which the ribbon offers as the day of a morning run


def morning(desk: str, day: str) -> Reply:
    folder = local_path(desk)
    done = indexcore.morning(folder, date=None if day.strip().lower() == _LATEST else day)
    summary = str(done).partition("\n")[0]
    try:
        report = done.save(folder / "reports" / "morning {date} run {run}.xlsx")
    except IndexcoreError as error:
        again = f"`indexcore replay DESK {done.run} --out FILE` writes its report."
        raise type(error)(f"{summary}. {error} The run is recorded, and {again}") from None
    sound = done.status in ("match", "closed") and report.passed
    lines = (f"{summary}.", *report.failures, *report.warnings, f"Wrote {report.path}")
    return int(not sound), for_message_box("\n".join(lines)), str(report.path)


def run_again(desk: str, selected: str) -> Reply:
    row = ReportRow.from_text(selected)
    run = indexcore.journal(row.desk(desk)).runs.set_index("run").to_dict("index")[row.run]
    # Its indices' days differ only if none was asked for, and today that gives the same days.
    is_todays = row.time.startswith(dt.datetime.now(dt.UTC).date().isoformat())
    as_before = run["first_date"] != run["last_date"] and is_todays
    is_dated = isinstance(run["last_date"], str)
    return morning(desk, run["last_date"] if is_dated and not as_before else _LATEST)


def open_index(desk: str, selected: str) -> Reply:
    row = ReportRow.from_text(selected)
    index = Selection(folder := row.desk(desk), row).index()
    (folder / "reports").mkdir(exist_ok=True)
    name = "".join(c if c.isalnum() or c in " -()" else "_" for c in index)
    out = unused(str(folder / "reports"), f"{name} run {row.run}.xlsx")
    book = indexcore.replay(folder, row.run, index=index).save(out, index=index)
    return (
        int(not book.passed),
        for_message_box("\n".join((*book.failures, *book.warnings))),
        str(book.path),
    )


def questions(action: str, desk: str, selected: str) -> list[str | bool]:
    """A title, a text, whether the last answer is a passphrase, and each question and answer."""
    form = _form(action, desk, selected)
    asked = form.suggested | ({"Passphrase of the key": ""} if form.signed else {})
    return [form.title, form.text, form.signed, *(text for pair in asked.items() for text in pair)]


def decide(action: str, desk: str, selected: str, key: str, *answers: str) -> Reply:
    form = _form(action, desk, selected)
    count = len(form.suggested)
    signing = {"key": local_path(key), "passphrase": answers[count] or None} if key else {}
    recorded = form.record(*map(str.strip, answers[:count]), **signing)
    return 0, for_message_box(f"{recorded}\n\nPress Run again for a report that shows this."), ""


def _form(action: str, desk: str, selected: str) -> DecisionForm:
    row = ReportRow.from_text(selected)
    return FORMS[action](Selection(row.desk(desk), row))
