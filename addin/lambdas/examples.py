"""The tests on the library's sheet. Each expected value is arithmetic that a reader can follow.

Every name has one, helpers too, because Excel copies the names that the copied cells use.
"""

import datetime as dt
from dataclasses import dataclass

# In a formula, $dates, $navs and $rates are these columns, and $known_rates lacks the last row.
SAMPLE: list[tuple[object, ...]] = [
    ("Date", "NAV", "Rate"),
    (dt.date(2024, 1, 4), 100, 0.036),
    (dt.date(2024, 1, 5), 102, 0.072),
    (dt.date(2024, 1, 8), 99, 0.054),
    (dt.date(2024, 1, 9), 101, None),
]


@dataclass(frozen=True)
class LambdaExample:
    shows: str
    formula: str
    expected: str | None = None  # None if the input must be refused


EXAMPLES: dict[str, list[LambdaExample]] = {
    "IDX.REALIZED_VOL": [
        LambdaExample(
            "The sample volatility of the last two returns. Row 1 is the heading.",
            "INDEX(IDX.REALIZED_VOL($navs,2),5,1)",
            "ABS(LN(101/99)-LN(99/102))*SQRT(252/2)",
        ),
        LambdaExample(
            "Of two windows with no mean subtracted, the higher counts.",
            'INDEX(IDX.REALIZED_VOL($navs,{3,2},"zero-mean"),5,1)',
            "SQRT(252*(LN(101/99)^2+LN(99/102)^2)/2)",
        ),
        LambdaExample("A price of zero is refused.", "IDX.REALIZED_VOL({100;0;99;101},2)"),
    ],
    "IDX.EXPOSURE": [
        LambdaExample("A 3.5% target at 5% volatility.", "IDX.EXPOSURE(5%,3.5%,200%)", "0.7"),
        LambdaExample(
            "The day before had no volatility, so the cap holds.",
            "INDEX(IDX.EXPOSURE({0,0.05},3.5%,200%,1),1,2)",
            "2",
        ),
        LambdaExample("A cap of 200 in place of 200% is refused.", "IDX.EXPOSURE(5%,3.5%,200)"),
    ],
    "IDX.MONEY_MARKET": [
        LambdaExample(
            "A weekend's interest at 3.6%.",
            'INDEX(IDX.MONEY_MARKET({"2024-01-05";"2024-01-08"},3.6),2,1)',
            "100.03",
        ),
        LambdaExample(
            "Cells that show a % sign hold fractions.",
            'INDEX(IDX.MONEY_MARKET(TAKE($dates,4),$known_rates,360,100,"fraction"),4,1)',
            "100*(1+0.036/360)*(1+0.072*3/360)",
        ),
        LambdaExample(
            "Without their unit they are refused.", "IDX.MONEY_MARKET(TAKE($dates,4),$known_rates)"
        ),
        LambdaExample(
            "A blank rate is refused, and not taken for zero.",
            'IDX.MONEY_MARKET($dates,$rates,360,100,"fraction")',
        ),
    ],
    "IDX.HEDGED_NAV": [
        LambdaExample(
            "A fund that gains 2% while its currency falls 1%.",
            "INDEX(IDX.HEDGED_NAV({50;51},{1;0.99},{100;100.01},{100;100.02}),2,1)",
            "100*(1.0001-1.0002*0.99+1.02*0.99)",
        ),
        LambdaExample(
            "Ranges of different lengths are refused.",
            "IDX.HEDGED_NAV({50;51},{1;0.99;0.98},{100;100.01},{100;100.02})",
        ),
    ],
    "IDX.YIELD_5Y": [
        LambdaExample(
            "Between bonds of 4 and 7 years.", "IDX.YIELD_5Y({2;4;7},{1;2;3.5})", "2+1.5/3"
        ),
        LambdaExample(
            "From dates, with no bond beyond five years.",
            'IDX.YIELD_5Y({"2025-01-01";"2028-01-01"},{2;3},DATE(2024,1,1))',
            "3+365.25/(1461-366)",
        ),
        LambdaExample("A yield that is text is refused.", 'IDX.YIELD_5Y({2;4;7},{1;"n/a";3.5})'),
    ],
    "IDX.CAP_WEIGHTS": [
        LambdaExample(
            "Capping the first pushes the second over the cap. The last gets half of what is left.",
            "INDEX(IDX.CAP_WEIGHTS({60;24;8;8},35%),4,1)",
            "(1-2*0.35)/2",
        ),
        LambdaExample(
            "Italy's 80% is capped at 50%.",
            'INDEX(IDX.CAP_WEIGHTS({50;20;30},50%,{"IT";"ES";"it"},"factors"),3,1)',
            "50/80",
        ),
        LambdaExample("Three weights cannot meet a cap of 20%.", "IDX.CAP_WEIGHTS({50;20;30},20%)"),
    ],
    "IDX.GDP_WEIGHTS": [
        LambdaExample(
            "The first of two countries, with names and years.",
            'INDEX(IDX.GDP_WEIGHTS({"",2022,2023;"North",10,12;"South",30,36}),2,1)',
            "11/(11+33)",
        ),
        LambdaExample(
            "Countries that run across are refused.", "IDX.GDP_WEIGHTS({2022,10,30;2023,12,36})"
        ),
    ],
    "IDX._BLOCK": [LambdaExample("", "ROWS(IDX._BLOCK($rates))", "4")],
    "IDX._CELLS": [LambdaExample("", "INDEX(IDX._CELLS({5,6,7}),3,1)", "7")],
    "IDX._IS_HEADED": [LambdaExample("", "IDX._IS_HEADED($navs)", "TRUE")],
    "IDX._BODY": [LambdaExample("", 'ROWS(IDX._BODY({"NAV";"";1;2},TRUE))', "2")],
    "IDX._NUMBERS": [LambdaExample("", 'IDX._NUMBERS({1;"2"})')],
    "IDX._BESIDE": [LambdaExample("", "SUM(IDX._BESIDE($navs,$dates,FALSE))", "100+102+99+101")],
    "IDX._SPILL": [LambdaExample("", 'INDEX(IDX._SPILL({1;2},$navs,"Top"),1,1)', '"Top"')],
    "IDX._GROWTH": [LambdaExample("", "INDEX(IDX._GROWTH({4;5}),2,1)", "5/4")],
    "IDX._NUMBER": [LambdaExample("", "IDX._NUMBER({1,2})")],
    "IDX._CHOICE": [LambdaExample("", 'IDX._CHOICE("No",{"yes","no"})', "2")],
    "IDX._DATE": [LambdaExample("", 'IDX._DATE("31 Jan 2024")', "DATE(2024,1,31)")],
    "IDX._IS_HEADING": [LambdaExample("", 'IDX._IS_HEADING("n/a")', "FALSE")],
    "IDX._GROUP_NUMBERS": [LambdaExample("", 'INDEX(IDX._GROUP_NUMBERS({"a";"b";"A"}),3,1)', "1")],
    "IDX._YEARS": [LambdaExample("", "IDX._YEARS({2023;2022})", '"consecutive"')],
}
