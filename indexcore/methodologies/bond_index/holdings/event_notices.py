"""What the data log can say of an event. The fact `event` is the kind of its row."""

from collections.abc import Callable

from indexcore.log import Notice


def _doubt(code: str, sentence: str | Callable[..., str]) -> Notice:
    return Notice(code, "suspect", sentence, warning=True)


SOLD = Notice(
    "tranche-sold", "event", "Funged into {parent}, which is not eligible: sold at its latest bid."
)
FUNGED = Notice(
    "funged", "event", "Funged into {parent}, whose price and events it has from this day."
)
EXCHANGED = Notice(
    "exchanged", "event", "The {event} gives {ratio:.6f} of {new_isin} for each unit."
)
PAID_OUT = Notice(
    "paid-out",
    "event",
    lambda event, price, with_accrued: (
        f"The {event} pays out the holding at {price:.10g} "
        f"{'plus' if with_accrued else 'without'} accrued."
    ),
)
BELOW_THRESHOLD = Notice(
    "below-threshold",
    "event",
    lambda event, fraction, needed: (
        f"The {event} of {'an unknown share' if fraction is None else f'{fraction:.2%}'} changes "
        f"nothing: it needs {needed:.0%}."
    ),
)
FLAT = Notice("flat", "event", "Trades flat: no accrued interest or coupons from this day.")
DEFAULT = Notice("default", "event", "In default: held without interest until the next rebalance.")
CURED = Notice("cured", "event", "Cured: accrued interest and coupons count again from this day.")
IN_KIND_NOT_OWED = Notice(
    "in-kind-not-owed",
    "event",
    "The payment in kind is not counted: the bond was bought ex-dividend, is flat or in default, "
    "or has this coupon in missed_coupons.",
)
IN_KIND_FOR_COUPON = Notice(
    "in-kind-for-coupon",
    "event",
    "The payment in kind of {value:.10g} takes the place of the coupon of {coupon:.10g} due on "
    "{due}.",
)
IN_KIND_ALONE = Notice(
    "in-kind-alone",
    "event",
    "The payment in kind counts as a coupon of {value:.10g}. No scheduled coupon is near, so it "
    "replaces none.",
)
TOO_LATE = Notice(
    "event-too-late",
    "ignored",
    lambda event, ending, ended, parent: (
        f"The {event} is not used, because the bond ended with its {ending} on {ended}."
        + (f" If it applies to the joined bond, enter it for {parent}." if parent else "")
    ),
)

INTO_TROUBLED_BOND = _doubt(
    "exchanged-into-troubled-bond",
    "The {event} is into {new_isin}, which is flat or in default and so earns no interest. If it "
    "pays again, enter a cure for it.",
)
UNUSED_NEW_ISIN = _doubt(
    "event-new-isin-unused",
    "The {event}'s new_isin is not used. If the holders receive that bond, enter the event as an "
    "exchange.",
)
UNUSED_NEW_NOMINAL = _doubt(
    "event-new-nominal-unused", "The {event}'s new_nominal is not used: only an exchange has one."
)
UNUSED_PRICE = _doubt(
    "event-price-unused",
    "The {event}'s price is not used, because the bonds are valued from the prices table.",
)
UNUSED_FRACTION = _doubt(
    "event-fraction-unused", "The {event}'s fraction is not used: it applies to the whole bond."
)
NOTHING_TO_CURE = _doubt(
    "nothing-to-cure", "The cure changes nothing, because the bond is neither flat nor in default."
)
ENDS_BEFORE_PAYMENT = _doubt(
    "in-kind-after-end",
    "The payment in kind is not used, because it takes the place of the coupon of {due}, and the "
    "bond ends with its {ending} on {ended}. Interest up to then is counted at the coupon's rate.",
)
IN_KIND_ON_TOP = _doubt(
    "in-kind-on-top",
    "The payment in kind is counted on top of the cash coupons. If it takes the place of one, "
    "give it that coupon's date.",
)
