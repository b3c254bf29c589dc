"""The finished workbook: every sheet in reading order, recalculated, with its own verdict."""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from indexcore.calendars import noting_holidays, under_holidays
from indexcore.control.findings import Findings
from indexcore.control.restate import Restatement
from indexcore.english import counted
from indexcore.errors import InputError
from indexcore.inputs.own_workbooks import HISTORY
from indexcore.log import LogEntry
from indexcore.methodologies.catalogue import departures
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.worksheets.inputs import official_table
from indexcore.methodologies.common.worksheets.layout import Content, Window
from indexcore.methodologies.registry import methodology_of
from indexcore.spreadsheet.cells import Formula
from indexcore.spreadsheet.chart import line_chart, value_floor
from indexcore.spreadsheet.style import AMOUNT, DATE, decimals
from indexcore.spreadsheet.table import Addresses
from indexcore.spreadsheet.writer import Writer, empty_book
from indexcore.workbook.dropped_additions import dropped_additions
from indexcore.workbook.factsheet.page import Factsheet, figures_agree
from indexcore.workbook.material_facts import (
    NOT_CHECKED,
    NOTE_ON_THE_DATA,
    OFFICIAL_EDITED,
    anchoring,
    material_facts,
    refuse_edited_log,
)
from indexcore.workbook.pages.cover import (
    LAST_DAY,
    LAST_LEVEL,
    OFFICIAL_LEVELS,
    UNCOMPARED,
    Cover,
    Fact,
)
from indexcore.workbook.pages.data_log import DATA_LOG, write_log
from indexcore.workbook.pages.differences import (
    DIFFERENCES,
    NOT_REPEATED,
    RESULT,
    result_of,
    write_differences,
)
from indexcore.workbook.pages.history import history_table
from indexcore.workbook.pages.parameters import run_options, write_parameters, write_readings
from indexcore.workbook.pages.reconciliation import reconciliation_table, write_reconciliation
from indexcore.workbook.pages.record import Record, sources_of, write_record
from indexcore.workbook.pages.restatement import write_restatement
from indexcore.workbook.pages.sign_off import write_sign_off
from indexcore.workbook.pages.verification import (
    VERIFICATION,
    failed_checks,
    verification_table,
    write_verification,
)
from indexcore.workbook.reading.moved_levels import moved_since_filled
from indexcore.workbook.reading.removed_breaks import removed_breaks
from indexcore.workbook.reading.stored import Stored, Values
from indexcore.workbook.sealed import Finished, sealed_book
from indexcore.workbook.user_additions import OwnParts


def finished_book(
    calculation: Calculation[Definition],
    window: Window = (None, None),
    *,
    template: Stored | None = None,
    findings: Findings | None = None,
    restatement: Restatement | None = None,
) -> Finished:
    definition, data = calculation.definition, calculation.data
    files = findings.files if findings else None
    if findings and not findings.reconciliation.supplied.dates.size:
        findings = None  # only the provider's files were compared
    ticker = definition.ticker
    layout = methodology_of(definition).layout()
    if any(window) and not layout.windowed:
        raise InputError(
            f"{definition.ticker} has live formulas on every day, so it takes no window."
        )
    other_core = ThreadPoolExecutor(1)
    sources = other_core.submit(sources_of, data)  # hashing large files takes a while
    other_core.shutdown(wait=False)
    with under_holidays(calculation.holidays), noting_holidays() as holidays:
        content = layout.content(calculation, window)
    own = OwnParts(template) if template else None
    writer = Writer(own.book if own else empty_book(), definition.ticker, data.simulated)

    official = [official_table(findings.reconciliation.supplied)] if findings else []
    history = history_table(calculation, content.level)
    factsheet = Factsheet(calculation, content, writer.book)
    plain_tables = [*content.inputs, *official, *factsheet.workings, history]
    verification = verification_table(calculation)
    reconciliation = [reconciliation_table(findings)] if findings else []

    cover = Cover.of_index(writer, definition)
    figures = factsheet.write(writer, Addresses(plain_tables), compared=bool(findings))
    plain_tables.insert(-1, figures)
    addresses = Addresses([*plain_tables, verification, *reconciliation])
    content = replace(content, checks=[*content.checks, figures_agree(figures)])
    options = run_options(layout.windowed, calculation.end, window)
    write_parameters(writer, definition, options, filled=True)
    write_readings(writer, definition)
    for table in plain_tables:
        writer.table(table, addresses)
    factsheet.chart(plain_tables)
    write_verification(writer, verification, content, addresses)
    if findings:
        write_reconciliation(writer, reconciliation[0], findings, addresses)
    if files:
        write_differences(writer, files, data.simulated)
    if restatement:
        write_restatement(writer, restatement, definition.decimals)
    own_log = dropped_additions(own, data) if own else []
    compared = findings.reconciliation if findings else None
    if template and template.record.finished and template.record.definition.ticker == ticker:
        refuse_edited_log(template)
        own_log += [] if restatement else moved_since_filled(template, calculation)
        own_log += removed_breaks(template, compared.supplied if compared else None)
        if not files and result_of(template.values.rows_if_any(DIFFERENCES)) == "BREAK":
            own_log.append(NOT_REPEATED.about(template.path.name))
    log = [*own_log, *calculation.full_log]
    write_log(writer, log)
    record = Record(definition, True, data.simulated, data.note, content.window, content.complete)
    record = replace(
        record,
        tolerance=findings.reconciliation.tolerance if findings else 0.0,
        replaces=restatement.replaces if restatement else None,
        sources=sources.result(),
        log_entries=len(log),
        levels_after_end=len(compared.after_end) if compared else 0,
    )
    write_record(writer, record, data, calculation.holidays | holidays)
    stated = material_facts(record, log, compared, files.status.upper() if files else "")
    write_sign_off(writer, stated)

    if data.note:
        cover.facts([Fact(NOTE_ON_THE_DATA, data.note, "alert")])
    cover.section("Summary")
    cover.facts(_facts(calculation, content, addresses, log, findings, restatement, bool(files)))
    cover.facts([Fact(*fact) for fact in stated if fact.label == NOT_CHECKED])
    cover.facts([Fact(*fact, "alert") for fact in stated if fact.label == OFFICIAL_EDITED])
    title = f"{definition.ticker} level" + (" (simulated)" if data.simulated else "")
    chart = line_chart(writer.book[HISTORY], history, "level", title, AMOUNT)
    value_floor(chart, calculation.published)
    cover.chart(chart)
    cover.finish(own.disclaimer() if own else (), filled=True)
    if own:
        own.restore()

    done = sealed_book(writer, definition.name)
    failures = failed_checks(Values(done.content, "The new workbook").rows(VERIFICATION))
    return Finished(done.content, tuple(failures), (*own_log, *done.log))


def _facts(
    calculation: Calculation[Definition],
    content: Content,
    addresses: Addresses,
    log: Sequence[LogEntry],
    findings: Findings | None,
    restatement: Restatement | None,
    has_files: bool,
) -> list[Fact]:
    days, published = calculation.days, decimals(calculation.definition.decimals)
    changed = departures(calculation.definition)
    if changed:
        rules = Fact("Not the guideline's rules", "; ".join(changed), "alert")
    else:
        rules = Fact(
            "Rules",
            "A definition of the user's own"
            if changed is None
            else "The guideline, with the default readings",
        )
    official = [Fact(OFFICIAL_LEVELS, UNCOMPARED)]
    if findings:
        verdict = Fact(OFFICIAL_LEVELS, Formula("=reconciliation"), "headline", good="MATCH")
        official = [verdict, Fact(*findings.lines()[0])]
    if has_files:
        official.append(Fact("Provider's files", Formula(f"={RESULT}"), "headline", good="MATCH"))
    anchored = anchoring(calculation.definition)
    facts = [
        Fact(LAST_LEVEL, addresses.formula("{History.level@-1}"), "headline", published),
        Fact(LAST_DAY, addresses.formula("{History.date@-1}"), format=DATE),
        Fact("Period", f"{days[0]} to {days[-1]}, {counted(len(days), 'day')}"),
        *([Fact("Anchored", anchored, "alert")] if anchored else []),
        Fact("Verification", Formula("=verification"), "headline", good="PASS"),
        *official,
        rules,
        *(Fact(label, text) for label, text in content.facts),
        Fact(DATA_LOG, _counted(log)),
    ]
    if restatement:
        facts.append(
            Fact("Replaces", f"{restatement.replaces[0]}: {restatement.headline()}", "alert")
        )
    return facts


def _counted(log: Sequence[LogEntry]) -> str:
    warnings = sum(entry.warning for entry in log)
    kinds = ", ".join(f"{count} {kind}" for kind, count in Counter(e.kind for e in log).items())
    return f"{kinds}; {counted(warnings, 'warning')}" if log else "Empty"
