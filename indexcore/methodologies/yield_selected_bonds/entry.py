"""The methodology's entry in the registry."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.dependence import BondDependence
from indexcore.methodologies.bond_index.run import run
from indexcore.methodologies.common.methodology import DemoData, Methodology
from indexcore.methodologies.yield_selected_bonds.definition import YieldSelectedBonds
from indexcore.methodologies.yield_selected_bonds.method import YieldSelection

if TYPE_CHECKING:
    from indexcore.methodologies.common.attribution import Attribution
    from indexcore.methodologies.common.explanation import Account
    from indexcore.methodologies.common.holdings import Holdings
    from indexcore.methodologies.common.worksheets.layout import Content, Layout
    from indexcore.methodologies.common.worksheets.profile import Profile


def _account() -> Callable[[BondCalculation[YieldSelectedBonds], int], "Account"]:
    from indexcore.methodologies.yield_selected_bonds.explanation import account

    return account


def _layout() -> "Layout":
    from indexcore.methodologies.yield_selected_bonds.worksheets import LAYOUT

    return LAYOUT


def _holdings() -> type["Holdings[Any]"]:
    from indexcore.methodologies.yield_selected_bonds.holdings import YieldSelectedHoldings

    return YieldSelectedHoldings


def _attribution() -> Callable[[BondCalculation[YieldSelectedBonds]], "Attribution"]:
    from indexcore.methodologies.yield_selected_bonds.attribution import attribute

    return attribute


def _factsheet() -> Callable[
    [BondCalculation[YieldSelectedBonds], "Attribution", "Content"], "Profile"
]:
    from indexcore.methodologies.yield_selected_bonds.factsheet import profile

    return profile


def _demo_data() -> DemoData:
    from indexcore.methodologies.bond_index.demo_universe import DEMO_DATA

    return DEMO_DATA


METHODOLOGY = Methodology(
    YieldSelectedBonds,
    partial(run, YieldSelection),
    _account,
    _layout,
    _demo_data,
    holdings=_holdings,
    dependence=BondDependence,
    attribution=_attribution,
    factsheet=_factsheet,
)
