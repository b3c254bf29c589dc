"""Puts a bond workbook's sheets in order, with the checks and the cover's facts."""

from collections.abc import Sequence

from indexcore.arrays import as_days
from indexcore.errors import InputError
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.definition import BondDefinition
from indexcore.methodologies.bond_index.worksheets import reports
from indexcore.methodologies.bond_index.worksheets.as_filled import as_filled
from indexcore.methodologies.bond_index.worksheets.holdings import HoldingRows
from indexcore.methodologies.bond_index.worksheets.inputs import Inputs
from indexcore.methodologies.bond_index.worksheets.opening import opening_table
from indexcore.methodologies.bond_index.worksheets.pricing import Pricing
from indexcore.methodologies.bond_index.worksheets.window import live_window
from indexcore.methodologies.common.worksheets.amendments import amendment_tables
from indexcore.methodologies.common.worksheets.layout import Content, VerificationLine, Window
from indexcore.spreadsheet.style import TINY
from indexcore.spreadsheet.table import Table

NOISE = 1e-9


def holdings_in(calculation: BondCalculation[BondDefinition], window: Window) -> HoldingRows:
    return HoldingRows(Pricing(Inputs(live_window(calculation, window))))


def bond_content(
    holdings: HoldingRows, workings: Sequence[Table], checks: Sequence[VerificationLine]
) -> Content:
    live, pricing = holdings.live, holdings.pricing
    calculation, (first, last) = live.calculation, as_days(live.days[[0, -1]])
    facts = [
        (
            "Live formulas",
            f"Bond by bond from the close of {first} to {last} ({live.bond_days():,} rows). On "
            "other days the level is chained from stored values. The selections, accrued "
            "interest, payments and yields are values from the core.",
        ),
        (
            "Editing the inputs",
            "Those values do not follow an edit, so any edit fails the verification until the "
            "workbook is filled again.",
        ),
    ]
    try:
        upcoming = calculation.upcoming
    except InputError as error:  # no level depends on it yet
        upcoming = None
        facts.append(("No pro forma", str(error)))
    if len(live.days) > 1:
        distance = "MAX(MAX({Window.weights:})-1,1-MIN({Window.weights:}))"
        label = "Largest distance of a day's weights from 100%"
        checks = [*checks, VerificationLine(label, distance, "<=", NOISE, TINY)]
    inputs = pricing.inputs.tables(pricing.fx_days)
    copy, unedited = as_filled(inputs)
    return Content(
        inputs=inputs,
        workings=[
            *amendment_tables(calculation.definition),
            reports.rebalances_table(live),
            reports.selection_table(live, upcoming),
            *([reports.pro_forma_table(calculation)] if upcoming else []),
            *opening_table(live),
            *pricing.rates(),
            *workings,
            copy,
        ],
        level="{Index.level}",
        checks=[*unedited, *checks],
        facts=facts,
        window=live.dates,
        complete=pricing.inputs.complete,
    )
