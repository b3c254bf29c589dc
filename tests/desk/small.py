"""A desk of indices so plain that a test knows each level: it is the NAV of their one fund."""

import datetime as dt

import pandas as pd
import tomli_w

import indexcore

DAYS = [day.date() for day in pd.bdate_range("2024-02-01", "2024-04-30")]
FIRST = DAYS.index(dt.date(2024, 3, 4))  # a Monday, on which the tests' desks begin
MON, TUE, WED, THU, FRI = DAYS[FIRST : FIRST + 5]
TRUE = {day: round(100 + 0.37 * n + 0.29 * (n * n % 7), 2) for n, day in enumerate(DAYS)}


def definition(ticker):
    return {
        "format": 1,
        "methodology": "volatility-target",
        "ticker": ticker,
        "name": "One fund, held in full",
        "currency": "EUR",
        "start_date": DAYS[1],
        "start_level": TRUE[DAYS[1]],
        "calendars": ["weekdays"],
        "missing_price": "skip",
        "fee_day_basis": 365,
        "fixed_exposure": 1,
        "funding": "none",
        "fee": 0,
        "components": [{"id": "FUND", "weight": 1}],
    }


class SmallDesk:
    """Change `navs`, `official`, `entries` or `top`, and run a morning."""

    def __init__(self, folder, *tickers):
        self.folder, self.navs, self.top = folder, dict(TRUE), {}
        self.official = {ticker: dict(TRUE) for ticker in tickers}
        self.entries = {
            t: {"index": f"{t}.toml", "data": "navs.csv", "official": f"{t}.csv"} for t in tickers
        }
        folder.mkdir(parents=True, exist_ok=True)
        for ticker in tickers:
            (folder / f"{ticker}.toml").write_text(tomli_w.dumps(definition(ticker)), "utf-8")

    def deliver(self, day):
        content = {"format": 1, **self.top, "indices": list(self.entries.values())}
        (self.folder / "desk.toml").write_text(tomli_w.dumps(content), "utf-8")
        self._write("navs.csv", "FUND", self.navs, DAYS[0], day)
        for ticker, entry in self.entries.items():
            self._write(entry["official"], ticker, self.official[ticker], DAYS[1], day)

    def _write(self, name, heading, values, first, last):
        rows = [f"{day},{values[day]:.2f}\n" for day in sorted(values) if first <= day <= last]
        (self.folder / name).write_text(f"date,{heading}\n{''.join(rows)}", "utf-8")

    def morning(self, day):
        self.deliver(day)
        self.last = indexcore.morning(self.folder, date=day)
        return self.last

    def passes(self, day):
        return self.morning(day).status in ("match", "closed")

    def exceptions(self, **options):
        return indexcore.exceptions(self.folder, **options).as_dict()["exceptions"]

    def failing(self):
        """The index, day and kind of each exception that fails the morning."""
        listed = (each for each in self.exceptions() if each["fails"])
        return [(e["index"], dt.date.fromisoformat(e["date"]), e["kind"]) for e in listed]

    def accept(self, *what, **options):
        return indexcore.accept(self.folder, *what, reason="Known", **options)
