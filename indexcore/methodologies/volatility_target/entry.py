"""The methodology's entry in the registry."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from indexcore.methodologies.common.methodology import DemoData, Methodology
from indexcore.methodologies.volatility_target.calculation import (
    VolatilityTargetCalculation,
    calculate,
)
from indexcore.methodologies.volatility_target.definition import VolatilityTarget
from indexcore.methodologies.volatility_target.dependence import VolatilityTargetDependence

if TYPE_CHECKING:
    from indexcore.methodologies.common.attribution import Attribution
    from indexcore.methodologies.common.explanation import Account
    from indexcore.methodologies.common.holdings import Holdings
    from indexcore.methodologies.common.worksheets.layout import Content, Layout
    from indexcore.methodologies.common.worksheets.profile import Profile


def _account() -> Callable[[VolatilityTargetCalculation, int], "Account"]:
    from indexcore.methodologies.volatility_target.explanation import account

    return account


def _layout() -> "Layout":
    from indexcore.methodologies.volatility_target.worksheets import LAYOUT

    return LAYOUT


def _holdings() -> type["Holdings[Any]"]:
    from indexcore.methodologies.volatility_target.holdings import VolatilityTargetHoldings

    return VolatilityTargetHoldings


def _attribution() -> Callable[[VolatilityTargetCalculation], "Attribution"]:
    from indexcore.methodologies.volatility_target.attribution import attribute

    return attribute


def _factsheet() -> Callable[[VolatilityTargetCalculation, "Attribution", "Content"], "Profile"]:
    from indexcore.methodologies.volatility_target.factsheet import profile

    return profile


def _demo_data() -> DemoData:
    from indexcore.methodologies.fund_index.demo_series import DEMO_DATA

    return DEMO_DATA


METHODOLOGY = Methodology(
    VolatilityTarget,
    calculate,
    _account,
    _layout,
    _demo_data,
    holdings=_holdings,
    dependence=VolatilityTargetDependence,
    attribution=_attribution,
    factsheet=_factsheet,
)
