"""The methodology's entry in the registry."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from indexcore.methodologies.common.methodology import DemoData, Methodology
from indexcore.methodologies.hedged_funds.calculation import HedgedFundsCalculation, calculate
from indexcore.methodologies.hedged_funds.definition import HedgedFunds
from indexcore.methodologies.hedged_funds.dependence import HedgedFundsDependence
from indexcore.methodologies.hedged_funds.restatement import with_first_holdings

if TYPE_CHECKING:
    from indexcore.methodologies.common.attribution import Attribution
    from indexcore.methodologies.common.explanation import Account
    from indexcore.methodologies.common.holdings import Holdings
    from indexcore.methodologies.common.worksheets.layout import Content, Layout
    from indexcore.methodologies.common.worksheets.profile import Profile


def _account() -> Callable[[HedgedFundsCalculation, int], "Account"]:
    from indexcore.methodologies.hedged_funds.explanation import account

    return account


def _layout() -> "Layout":
    from indexcore.methodologies.hedged_funds.worksheets import LAYOUT

    return LAYOUT


def _holdings() -> type["Holdings[Any]"]:
    from indexcore.methodologies.hedged_funds.holdings import HedgedFundsHoldings

    return HedgedFundsHoldings


def _attribution() -> Callable[[HedgedFundsCalculation], "Attribution"]:
    from indexcore.methodologies.hedged_funds.attribution import attribute

    return attribute


def _factsheet() -> Callable[[HedgedFundsCalculation, "Attribution", "Content"], "Profile"]:
    from indexcore.methodologies.hedged_funds.factsheet import profile

    return profile


def _demo_data() -> DemoData:
    from indexcore.methodologies.fund_index.demo_series import DEMO_DATA

    return DEMO_DATA


METHODOLOGY = Methodology(
    HedgedFunds,
    calculate,
    _account,
    _layout,
    _demo_data,
    restated_data=with_first_holdings,
    holdings=_holdings,
    dependence=HedgedFundsDependence,
    attribution=_attribution,
    factsheet=_factsheet,
)
