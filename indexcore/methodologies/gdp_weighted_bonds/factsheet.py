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
    nominal = "{Days.holding}/100" + "*{Days.fx-1}" * ("fx" in days.letters)
    cash = (
        "{Days.paid}" if done.definition.cash_fx == "daily" else "{Days.coupon}+{Days.event_cash}"
    )
    accrual = "{Days.accrued}-{Days.accrued-1}+{Days.cpadj}-{Days.cpadj-1}"
    formulas = BondFormulas(
        nominal=nominal,
        gain=f"{{Days.base}}*{{Days.return}}/({nominal})",
        interest=f'({{Days.role}}="held")*({accrual})+{{Days.coupon}}',
        currency=f"({{Days.dirty}}+{{Days.cpadj}}+{cash})*({{Days.fx}}/{{Days.fx-1}}-1)",
        # Only a period's first return applies to a rounded level.
        rounding="{History.level}-{History.unrounded}"
        "+(1-{Index.opens})*({History.unrounded-1}-{History.level-1})",
        value=_value,
    )
    return bond_profile(done, moves, content, formulas)


def _value(held: BondDays) -> Floats:
    return (held.base_price() + held.accrued + held.cpadj) * held.marks.fx / PAR
