"""An example of each worksheet function, with a result that does not come from the core.

Expected results use Excel's own functions or plain arithmetic. Names are the ranges of `DATA`.
"""

import datetime as dt
from dataclasses import dataclass
from typing import Any

_WEEKDAYS = [day for n in range(42) if (day := dt.date(2024, 1, 1) + dt.timedelta(n)).weekday() < 5]
_FUNDS = ("LU0549545142", "LU0119176310", "LU0141799501", "IE0005315449")

# Invented figures, with their headers. SFIFOC's funds all gain 0.1% a day, so their volatility
# is nil and the exposure is the cap. The fixing of 7 February is missing, for the log to report.
DATA: dict[str, list[list[Any]]] = {
    "prices": [["Price"], [100], [102], [101], [104]],
    "countries": [["Country"], ["IT"], ["IT"], ["ES"], ["PT"]],
    "settings": [["start_date", dt.date(2024, 2, 5)], ["decimals", 4]],
    "official": [["Date", "Level"], [dt.date(2024, 2, 5), 100], [dt.date(2024, 2, 6), 101.1745]],
    "inputs": [
        ["Date", *_FUNDS, "EURIBOR3M"],
        *(
            [
                day,
                *[100 * 1.001**n] * len(_FUNDS),
                None if n in (0, 27) else round(3.35 + n / 100, 2),
            ]
            for n, day in enumerate(_WEEKDAYS)
        ),
    ],
}

_INDEX = '"SFIFOC",inputs'
_SECOND_LEVEL = "100*(1+2*(0.1%-3.6%/360)-2%/365)"


@dataclass(frozen=True)
class Example:
    shows: str
    formula: str  # gives one value
    expected: str


EXAMPLES = {
    "IDX_REALIZED_VOL": Example(
        "The last of three returns' volatilities; row 1 is the header",
        "INDEX(IDX_REALIZED_VOL(prices,3),5,1)",
        "STDEV(LN(102/100),LN(101/102),LN(104/101))*SQRT(252)",
    ),
    "IDX_EXPOSURE": Example(
        "A 3.5% target at 5% volatility", "IDX_EXPOSURE(5%,3.5%,200%)", "3.5/5"
    ),
    "IDX_MONEY_MARKET": Example(
        "A weekend's interest at 3.6%",
        'INDEX(IDX_MONEY_MARKET({"2024-01-05";"2024-01-08"},3.6),2,1)',
        "100*(1+3.6%*3/360)",
    ),
    "IDX_HEDGED_NAV": Example(
        "A fund that gains 2% while its currency falls 1%",
        "INDEX(IDX_HEDGED_NAV({50;51},{1;0.99},{100;100.01},{100;100.02}),2,1)",
        "100*(1.0001-1.0002*0.99+1.02*0.99)",
    ),
    "IDX_YIELD_5Y": Example(
        "Between bonds of 4 and 7 years",
        "IDX_YIELD_5Y({2;4;7},{1;2;3.5})",
        "FORECAST(5,{2;3.5},{4;7})",
    ),
    "IDX_CAP_WEIGHTS": Example(
        "The first bond, when its country is capped at 40%",
        "INDEX(IDX_CAP_WEIGHTS(prices,40%,countries),2,1)",
        "40%*100/(100+102)",
    ),
    "IDX_GDP_WEIGHTS": Example(
        "The first of two countries, over two years",
        "INDEX(IDX_GDP_WEIGHTS({10,12;30,36}),1,1)",
        "AVERAGE(10,12)/(AVERAGE(10,12)+AVERAGE(30,36))",
    ),
    "IDX_ACCRUED": Example(
        "A 4% semi-annual bond, 55 days into a period of 184",
        "IDX_ACCRUED(DATE(2024,5,1),DATE(2030,9,7),4,2)",
        "4/2*55/184",
    ),
    "IDX_BOND_YIELD": Example(
        "A 3% annual bond at 95, five years from maturity",
        "IDX_BOND_YIELD(DATE(2025,6,15),95,DATE(2030,6,15),3,1)",
        "100*RATE(5,3,-95,100)",
    ),
    "IDX_WORKDAY": Example(
        "The NYSE day after 3 July 2024",
        'IDX_WORKDAY("SOLGPB12",DATE(2024,7,3),1)',
        "DATE(2024,7,5)",
    ),
    "IDX_SCHEDULE": Example(
        "March 2024 rebalances before Good Friday",
        'INDEX(IDX_SCHEDULE("SOBGFDVT",DATE(2024,3,1),DATE(2024,4,30)),2,1)',
        "DATE(2024,3,28)",
    ),
    "IDX_LEVEL": Example(
        "The second level, at an exposure of 200%",
        f"IDX_LEVEL({_INDEX},DATE(2024,2,6),settings)",
        f"ROUND({_SECOND_LEVEL},4)",
    ),
    "IDX_HISTORY": Example(
        "The same level, in the history",
        f"INDEX(IDX_HISTORY({_INDEX},settings),3,2)",
        f"ROUND({_SECOND_LEVEL},4)",
    ),
    "IDX_EXPLAIN": Example(
        "The same level, as the last of the day's 14 steps",
        f"INDEX(IDX_EXPLAIN({_INDEX},DATE(2024,2,6),settings),15,4)",
        f"ROUND({_SECOND_LEVEL},4)",
    ),
    "IDX_STATUS": Example(
        "One fixing was missing",
        f'ISNUMBER(FIND("1 filled",IDX_STATUS({_INDEX},settings)))',
        "TRUE()",
    ),
    "IDX_LOG": Example(
        "The series that lacks it", f"INDEX(IDX_LOG({_INDEX},settings),2,2)", '"EURIBOR3M"'
    ),
    "IDX_TABLE": Example(
        "The second level, in the table of the history",
        f'INDEX(IDX_TABLE({_INDEX},"history",settings),3,2)',
        f"ROUND({_SECOND_LEVEL},4)",
    ),
    "IDX_CHECK": Example(
        "The first break, where the second official level is one point too high",
        f"INDEX(IDX_CHECK({_INDEX},official,settings),1,2)",
        "DATE(2024,2,6)",
    ),
    "IDX_LAST_ERROR": Example(
        "A failure is caught, and its reason read",
        'LEFT(IFERROR(IDX_EXPOSURE("high",3.5%,2),IDX_LAST_ERROR()),12)',
        '"IDX_EXPOSURE"',
    ),
}
