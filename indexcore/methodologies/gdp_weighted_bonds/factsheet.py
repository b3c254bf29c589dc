"""SOLGGDP's formula on the factsheet."""

from typing import Any

from indexcore.arrays import Floats
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.data.events import PAR
from indexcore.methodologies.bond_index.factsheet import BondFormulas, bond_profile
from indexcore.methodologies.bond_index.holdings.bond_days import BondDays
from indexcore.methodologies.common.attribution import Attribution
from indexcore.methodologies.common.worksheets.layout import Content
from indexcore.methodologies.common.worksheets.profile import Profile


def profile(done: BondCalculation[Any], moves: Attribution, content: Content) -> Profile:
    days = next(table for table in content.workings if table.key == "Days")
    worth = "INDEX({Window.base:},{day})"
    exposed = "({weight}+{contribution})"
    if done.definition.cash_fx != "daily":
        exposed = f"({{value}}+{{cash}}-{{cash-1}})/{worth}"
    formulas = BondFormulas(
        per_point="{holding}/100" + "*{fx-1}" * ("fx" in days.letters) + f"/{worth}",
        interest="{accrued}-{accrued-1}+{cpadj}-{cpadj-1}+{coupon}",
        exposed=exposed,
        value=_value,
    )
    return bond_profile(done, moves, content, formulas)


def _value(held: BondDays) -> Floats:
    return (held.base_price() + held.accrued + held.cpadj) * held.marks.fx / PAR
