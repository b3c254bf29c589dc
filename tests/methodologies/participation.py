"""The smallest methodology: a share of one price's daily return, less a fee.

It checks nothing itself, so whatever protects its users comes from the shared code.
"""

from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
import pandas as pd

from indexcore.arrays import Floats, days_between
from indexcore.formulas.rounding import round_one
from indexcore.inputs.model import Needs, SeriesNeed
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition, parameter
from indexcore.methodologies.common.explanation import Account, Step, carried
from indexcore.methodologies.common.fixings import fixings
from indexcore.methodologies.common.methodology import DemoData, Methodology
from indexcore.methodologies.common.variation import Fitted
from indexcore.methodologies.common.worksheets import amendments, inputs, level_columns
from indexcore.methodologies.common.worksheets.fixings import INPUT_ROW, fixing_column
from indexcore.methodologies.common.worksheets.layout import Content, Layout
from indexcore.spreadsheet.style import DATE, PRICE
from indexcore.spreadsheet.table import Column, Table

NAME, SERIES = "participation", "UNDERLYING"
TOML = f"""
format = 1
methodology = "{NAME}"
ticker = "PART"
name = "Participation"
currency = "EUR"
start_date = 2021-01-04
start_level = 1000
calendars = ["weekdays"]
participation = 1.5
fee = 0.01
"""


class Participation(Definition):
    AMENDABLE: ClassVar = ("participation", "fee")

    participation: float = parameter("Share of the price's return", unit="%", live=True, gt=0)
    fee: Annotated[float, Fitted(0.005, accrues=True)] = parameter(
        "Deduction a year of 365 days", unit="%", live=True, ge=0
    )

    def needs(self):
        return Needs((SeriesNeed(SERIES, "price", calendar=self.calendar()),))


@dataclass(frozen=True, kw_only=True, eq=False)
class ParticipationCalculation(Calculation[Participation]):
    prices: Floats
    factors: Floats  # for each day after the first

    def workings(self):
        return {SERIES: self.prices}


def calculate(definition, data, end):
    series = data.series[SERIES]
    last = min(series.dates[-1].item(), end) if end else series.dates[-1]
    days = definition.calendar().days(definition.first_date, last)
    prices = fixings(series, days, definition.max_stale_days)
    share, fee = (definition.in_force(name, days[1:]) for name in ("participation", "fee"))
    returns = prices.values[1:] / prices.values[:-1] - 1
    factors, levels = 1 + share * returns - fee * days_between(days) / 365, [definition.first_level]
    for factor in factors:
        is_rounded = definition.carry == "rounded"
        levels.append(
            factor * (round_one(levels[-1], definition.decimals) if is_rounded else levels[-1])
        )
    return ParticipationCalculation(
        definition=definition,
        data=data,
        end=end,
        days=days,
        unrounded=np.array(levels),
        log=prices.log,
        prices=prices.values,
        factors=factors,
    )


def account(done, row):
    before = carried(done, row - 1)
    factor = Step(
        "Factor", "1 + participation * return - fee * DC / 365", "", done.factors[row - 1]
    )
    level = Step("Level", "level * factor", "", before.value * factor.value)
    return Account([factor, before, level])


def content(done, window):
    rules, days = done.definition, done.days
    share, fee = (amendments.in_force(rules, name) for name in ("participation", "fee"))
    factor = f"1+{share}*({{price}}/{{price-1}}-1)-{fee}*({{date}}-{{date-1}})/365"
    columns = [
        Column("date", "Date", format=DATE, values=days),
        INPUT_ROW,
        *amendments.rules_column(rules),
        fixing_column("price", SERIES, "price", PRICE),
        level_columns.step("", "factor", "Factor", factor),
        level_columns.carried_level(rules),
        level_columns.unrounded_level(rules, "{before}*{factor}"),
    ]
    return Content(
        inputs=[inputs.series_table([done.data.series[SERIES].around(*days[[0, -1]])], [days])],
        workings=[
            *amendments.amendment_tables(rules),
            Table("Index", "The level.", columns, len(days)),
        ],
        level="{Index.level}",
    )


def demo_files(definitions):
    days = pd.bdate_range("2021-01-04", periods=120)
    returns = np.random.default_rng(3).normal(0, 0.01, len(days))
    return {
        "series": pd.DataFrame({"date": days, SERIES: (100 * np.exp(returns.cumsum())).round(4)})
    }


LAYOUT = Layout(lambda rules: [inputs.series_table(inputs.empty_series([SERIES]))], content)
METHODOLOGY = Methodology(
    Participation,
    calculate,
    account=lambda: account,
    layout=lambda: LAYOUT,
    demo_data=lambda: DemoData("simulated-participation", demo_files),
)
