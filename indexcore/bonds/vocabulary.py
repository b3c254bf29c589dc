"""The words that checked bond tables hold. The reader maps users' spellings onto these."""

DAY_COUNTS = (
    "ACT/ACT",  # the ICMA rule
    "ACT/365F",
    "ACT/365JP",
    "ACT/365CA",
    "NL/365",  # without 29 February
    "ACT/360",
    "30/360",
    "30E/360",
)

BOND_TYPES = (
    "fixed", "floating", "fixed-to-float", "step-up", "zero", "bill", "strip", "callable",
    "putable", "sinkable", "extendible", "perpetual", "convertible", "inflation-linked",
    "equity-linked", "contingent-capital", "covered", "preferred", "securitized",
    "private-placement",
)  # fmt: skip

ISSUER_TYPES = ("central-government", "regional", "agency", "supranational", "corporate")

EX_DIVIDEND_BASES = ("business", "calendar")

EVENTS = (
    "redemption", "tender", "flat", "default", "exchange", "distressed-exchange", "funge", "pik",
    "cure",
)  # fmt: skip
EXCHANGES = ("exchange", "distressed-exchange")

# Best first.
SP_RATINGS = (
    "AAA", "AA+", "AA", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BBB-", "BB+", "BB", "BB-",
    "B+", "B", "B-", "CCC+", "CCC", "CCC-", "CC", "C", "SD", "D",
)  # fmt: skip
MOODYS_RATINGS = (
    "Aaa", "Aa1", "Aa2", "Aa3", "A1", "A2", "A3", "Baa1", "Baa2", "Baa3", "Ba1", "Ba2", "Ba3",
    "B1", "B2", "B3", "Caa1", "Caa2", "Caa3", "Ca", "C",
)  # fmt: skip
