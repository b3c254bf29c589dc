"""The methodologies by name. Each is loaded when an index first needs it."""

from collections.abc import Callable
from typing import Any, TypeAlias

from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.dependence import Dependence
from indexcore.methodologies.common.methodology import Methodology

Entry: TypeAlias = Methodology[Any, Any]


def _volatility_target() -> Entry:
    from indexcore.methodologies.volatility_target.entry import METHODOLOGY

    return METHODOLOGY


def _hedged_funds() -> Entry:
    from indexcore.methodologies.hedged_funds.entry import METHODOLOGY

    return METHODOLOGY


def _yield_selected_bonds() -> Entry:
    from indexcore.methodologies.yield_selected_bonds.entry import METHODOLOGY

    return METHODOLOGY


def _gdp_weighted_bonds() -> Entry:
    from indexcore.methodologies.gdp_weighted_bonds.entry import METHODOLOGY

    return METHODOLOGY


METHODOLOGIES: dict[str, Callable[[], Entry]] = {
    "volatility-target": _volatility_target,
    "hedged-funds": _hedged_funds,
    "yield-selected-bonds": _yield_selected_bonds,
    "gdp-weighted-bonds": _gdp_weighted_bonds,
}


def methodology_of(definition: Definition) -> Entry:
    return METHODOLOGIES[definition.methodology]()


def dependence_of(done: Calculation[Definition]) -> Dependence[Any]:
    return methodology_of(done.definition).dependence(done)
