"""SOLERP's formula on the factsheet."""

from typing import Any

from indexcore.arrays import Floats
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.factsheet import BondFormulas, bond_profile
from indexcore.methodologies.bond_index.holdings.bond_days import BondDays
from indexcore.methodologies.common.attribution import Attribution
from indexcore.methodologies.common.worksheets.layout import Content
from indexcore.methodologies.common.worksheets.profile import Profile


def profile(done: BondCalculation[Any], moves: Attribution, content: Content) -> Profile:
    total = done.definition.return_type == "total"
    days = next(table for table in content.workings if table.key == "Days")
    carried = [key for key in ("accrued", "cpadj", "capitalisation") if key in days.letters]
    opening = f"({'+'.join(f'{{Days.{key}-1}}' for key in ('price', *carried))})"
    interest = [f"{{Days.{key}}}-{{Days.{key}-1}}" for key in carried] + ["{Days.coupon}"] * total

    def value(held: BondDays) -> Floats:
        return held.marks.value(held.base_price() + held.accrued * total)

    formulas = BondFormulas(
        nominal=f"{{base}}/{opening}",
        gain=f"{opening}*{{Days.return}}",
        interest="+".join(interest),
        currency=f"{opening}*(1+{{Days.return}})*(1-{{Days.fx-1}}/{{Days.fx}})",
        rounding="{History.level}-{History.unrounded}",
        value=value,
    )
    return bond_profile(done, moves, content, formulas)
