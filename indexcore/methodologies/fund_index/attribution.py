"""The sources of a fund index's moves."""

from indexcore.arrays import Dates, Flags, Floats
from indexcore.methodologies.common.attribution import Source
from indexcore.methodologies.fund_index.definition import FundDefinition

FUND = Source("fund", "Funds", "exposure × weight × the fund's return in its own currency")
HEDGE = Source("hedge", "Hedge", "the hedged return less the fund's own, with the cross term")
FUNDING = Source("funding", "Funding", "interest paid on the exposure, less any earned on cash")
FEE = Source("fee", "Fee", "the synthetic dividend or decrement")


def at_the_cap(definition: FundDefinition, targets: Floats, days: Dates) -> Flags:
    """`targets` are the exposures that were set for the returns into `days`."""
    return targets >= definition.in_force("max_leverage", days)
