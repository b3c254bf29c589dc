"""The desk's speed goals, on simulated data. It takes about four minutes.

python -m benchmarks.desk [PART ...], where `main` names the parts
"""

import datetime as dt
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.compute as pc
import tomli_w
from pyarrow import csv

import indexcore
from benchmarks.measuring import Ratio, command, seconds
from benchmarks.speed import largest_universe
from indexcore.inputs.model import MarketData, Series
from indexcore.methodologies import catalogue
from indexcore.methodologies.bond_index.demo_universe import simulated_universe

INDEXCORE = (sys.executable, "-m", "indexcore")
START = dt.date(2008, 1, 2)
DAYS = pd.bdate_range("2007-10-01", "2024-01-31", name="date")
FUNDS = 400  # of which each index holds four

_NOWHERE = subprocess.DEVNULL


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu: float  # seconds, of all its processes
    memory: float  # GB, of all its processes at once

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.cpu:.3g} s of CPU, {self.memory:.2f} GB"


def cost(*words: str | Path, status: int = 0) -> Cost:
    """Of a command that must end with that exit status."""
    start, peak = time.perf_counter(), 0
    cpu: dict[int, float] = {}
    family: list[psutil.Process] = []
    with subprocess.Popen((*INDEXCORE, *words), stdout=_NOWHERE, stderr=_NOWHERE) as process:
        watched = psutil.Process(process.pid)
        for look in range(sys.maxsize):
            with suppress(psutil.Error):
                family = family if look % 10 else [watched, *watched.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
                cpu |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.02)
                break
    if process.returncode != status:
        raise SystemExit(f"{words} ended with status {process.returncode}")
    return Cost(time.perf_counter() - start, sum(cpu.values()), peak / 1e9)


class FundDesk:
    """Indices with their own definitions and official files, on one folder of funds."""

    def __init__(
        self, folder: Path, count: int, funds: int = FUNDS, *, common: bool = False
    ) -> None:
        """With `common`, every index holds the first fund."""
        self.folder, random = folder, np.random.default_rng(1)
        navs = 100 * np.exp(np.cumsum(random.normal(2e-4, 3e-3, (len(DAYS), funds)), axis=0))
        self.series = pd.DataFrame(navs.round(4), DAYS, [f"FUND{n}" for n in range(funds)])
        self.series["EURIBOR3M"] = (2 + np.cumsum(random.normal(0, 0.01, len(DAYS)))).round(3)
        days = DAYS.to_numpy("datetime64[D]")
        data = MarketData(
            {str(k): Series(str(k), days, v.to_numpy()) for k, v in self.series.items()}
        )
        for name in ("data", "official", "definitions"):
            (folder / name).mkdir(parents=True)
        self.baskets = [random.choice(funds, 4, replace=False) for _ in range(count)]
        for basket in self.baskets if common else ():
            basket[basket.argmin()] = 0
        self.levels = []
        for number, basket in enumerate(self.baskets):
            components = [{"id": f"FUND{n}", "weight": 0.25} for n in basket]
            own = {"ticker": f"X{number}", "start_date": START, "components": components}
            path = folder / f"definitions/X{number}.toml"
            path.write_text(tomli_w.dumps({"format": 1, "based_on": "SFIFOC", **own}), "utf-8")
            self.levels.append(catalogue.calculate(catalogue.find(path), data).published)
        entries = [
            {"index": f"definitions/X{n}.toml", "data": "data", "official": f"official/X{n}.csv"}
            for n in range(count)
        ]
        (folder / "desk.toml").write_text(tomli_w.dumps({"format": 1, "indices": entries}), "utf-8")

    def deliver(self, before_the_end: int, rows: int = len(DAYS)) -> str:
        """Writes the files of that morning, and gives its day."""
        span = slice(-before_the_end - rows, -before_the_end or None)
        days = pa.array(DAYS.strftime("%Y-%m-%d")[span].tolist())
        plain = csv.WriteOptions(quoting_style="none")
        columns = {name: values.to_numpy()[span] for name, values in self.series.items()}
        csv.write_csv(pa.table({"date": days, **columns}), self.folder / "data/funds.csv", plain)
        for number, levels in enumerate(self.levels):
            table = pa.table({"date": days[-len(levels[span]) :], f"X{number}": levels[span]})
            csv.write_csv(table, self.folder / f"official/X{number}.csv", plain)
        return str(days[-1])

    def one_check(self) -> Cost:
        """Of the first index, from a folder with nothing but its own series."""
        own = self.series[[*(f"FUND{n}" for n in self.baskets[0]), "EURIBOR3M"]]
        (alone := self.folder / "alone").mkdir()
        own.to_csv(alone / "funds.csv")
        files = "--data", alone, "--official", self.folder / "official/X0.csv"
        runs = (cost("check", self.folder / "definitions/X0.toml", *files) for _ in range(3))
        return min(runs, key=lambda each: each.seconds)

    def journal_size(self) -> float:
        return (self.folder / "journal.sqlite").stat().st_size / 1e6


def thousand(scratch: Path) -> Iterator[object]:
    desk = FundDesk(scratch, 1_000)
    first = cost("morning", scratch, "--date", desk.deliver(1))
    size, day = desk.journal_size(), desk.deliver(0)
    check = desk.one_check()
    second = cost("morning", scratch, "--date", day)
    growth = desk.journal_size() - size
    with_report = cost("morning", scratch, "--date", day, "--out", scratch / "report.xlsx")
    runs = {"first morning": first, "second morning": second, "with its report": with_report}
    for name, run in runs.items():
        yield Ratio(f"1,000 indices, {name}, beside one check", run.seconds, check.seconds, 20)
    memory = max(run.memory for run in runs.values())
    yield Ratio("1,000 indices, memory of all processes", memory, 1.5, at_most=1, unit="GB")
    yield f"One check: {check}. " + " ".join(f"{k.capitalize()}: {v}." for k, v in runs.items())
    yield f"The journal has {size:.0f} MB, and the second morning adds {growth:.2f} MB."


def one_wrong_nav(scratch: Path) -> Iterator[object]:
    desk, journal = FundDesk(scratch, 1_000, common=True), scratch / "journal.sqlite"
    cost("morning", scratch, "--date", desk.deliver(1))
    before = shutil.copy(journal, scratch / "before")
    clean = cost("morning", scratch, "--date", desk.deliver(0))
    shutil.copy(before, journal)
    desk.series["FUND0"] *= np.where(DAYS[-1] == DAYS, 1.01, 1)
    broken = cost("morning", scratch, "--date", desk.deliver(0), status=1)
    title = "1,000 indices that break on one NAV, beside their clean morning"
    yield Ratio(title, broken.seconds, clean.seconds, at_most=3)
    listed = indexcore.exceptions(scratch).as_dict()["exceptions"]
    found = [(each["subject"], len(each["indices"])) for each in listed if each["kind"] == "break"]
    yield f"Clean: {clean}. Broken: {broken}. Each break's input and indices: {found[:5]}."


def mornings(scratch: Path) -> Iterator[object]:
    """Within one process, so that no start-up time hides the journal's."""
    desk, journal = FundDesk(scratch, 6, funds=12), scratch / "journal.sqlite"
    seconds: dict[int, float] = {}
    for number in range(1, 251):
        timed = number in (2, 250)
        day = desk.deliver(250 - number, len(DAYS) if timed or number == 1 else 3)
        if timed:
            shutil.copy(journal, before := scratch / "before")
        for _ in range(7 if timed else 1):
            if timed:
                shutil.copy(before, journal)
            start = time.perf_counter()
            assert indexcore.morning(scratch, date=day).status == "match"
            seconds[number] = min(time.perf_counter() - start, seconds.get(number, 1e9))
        if number == 2:
            size = desk.journal_size()
    yield Ratio("Six indices, morning 250 beside morning 2", seconds[250], seconds[2], 1.5)
    growth = (desk.journal_size() - size) * 1e6 / 248 / 6
    yield f"The journal grows by {growth:.0f} bytes for each index and morning."


def daily_files(scratch: Path) -> Iterator[object]:
    """One file of NAVs and one of levels for each day, after a file with the earlier history."""
    later: dict[int, float] = {}
    for count in (30, 1_250):
        desk = FundDesk(folder := scratch / str(count), 6, funds=12)
        text = (folder / "desk.toml").read_text("utf-8")
        (folder / "desk.toml").write_text(re.sub(r"/X[0-9]+\.csv", "", text), "utf-8")
        levels = {f"X{n}": pd.Series(own, DAYS[-len(own) :]) for n, own in enumerate(desk.levels)}
        tables = {"data/nav": desk.series, "official/levels": pd.DataFrame(levels)}
        rows = {
            name: [
                [f"{day:%F},{series},{v}\n" for series, v in row.items()]
                for day, row in own.to_dict("index").items()
            ]
            for name, own in tables.items()
        }
        runs = []
        for back in range(count + 3, 0, -1):
            for name, days in rows.items():
                lines = chain(*days[0 if back == count + 3 else -back : 1 - back or None])
                path = folder / f"{name}_{DAYS[-back]:%Y%m%d}.csv"
                path.write_text("date,id,value\n" + "".join(lines), "utf-8")
            if back <= 4:
                runs.append(cost("morning", folder, "--date", f"{DAYS[-back]:%F}").cpu)
        later[count] = min(runs[1:])
        yield f"The first morning with {count:,} files in each folder takes {runs[0]:.3g} s of CPU."
    yield Ratio("Six indices, 1,250 daily files beside 30, CPU", later[1_250], later[30], 1.5)


def ten_thousand(scratch: Path) -> Iterator[object]:
    desk = FundDesk(scratch, 10_000)
    first = cost("morning", scratch, "--date", desk.deliver(0))
    yield f"10,000 indices, first morning: {first}; the journal has {desk.journal_size():.0f} MB."
    yield (
        f"In proportion, 30,000 would take {first.seconds / 20:.0f} minutes, at most "
        f"{3 * first.memory:.1f} GB, and a journal of {3 * desk.journal_size() / 1e3:.1f} GB."
    )


def prices(scratch: Path) -> Iterator[object]:
    tables = simulated_universe(years=5, bonds=1_500)
    levels = indexcore.calculate("SOLGGDP", tables).levels["level"].rename("SOLGGDP")
    entry = {"index": "SOLGGDP", "data": "data", "official": "official.csv"}
    (scratch / "data").mkdir(parents=True)
    (scratch / "desk.toml").write_text(tomli_w.dumps({"format": 1, "indices": [entry]}), "utf-8")
    levels.to_csv(scratch / "official.csv")
    sizes, runs = [0], []
    for day in levels.index[-2:]:
        for name, table in tables.items():
            rows = table[table["date"] <= day] if name == "prices" else table
            rows.to_parquet(scratch / f"data/{name}.parquet")
        runs.append(cost("morning", scratch, "--date", f"{day:%Y-%m-%d}"))
        sizes.append((scratch / "journal.sqlite").stat().st_size)
    check = cost(
        "check", "SOLGGDP", "--data", scratch / "data", "--official", scratch / "official.csv"
    )
    yield (
        f"A bond index on {len(tables['prices']):,} prices. One check: {check}. First morning: "
        f"{runs[0]}, {sizes[1] / 1e6:.0f} MB. Second morning, from the whole file again: "
        f"{runs[1]}, {(sizes[2] - sizes[1]) / 1e3:.0f} kB more."
    )


def one_more_day(scratch: Path) -> Iterator[object]:
    """The journal has 16 years. The morning's files have the last five days of prices."""
    whole, data = largest_universe(scratch), scratch / "data"
    levels = indexcore.calculate("SOLGGDP", whole).levels["level"].rename("SOLGGDP")
    entry = {"index": "SOLGGDP", "data": "data", "official": "official.csv"}
    shutil.copytree(whole, data, ignore=shutil.ignore_patterns("prices.csv"))
    (scratch / "desk.toml").write_text(tomli_w.dumps({"format": 1, "indices": [entry]}), "utf-8")
    table, days = csv.read_csv(whole / "prices.csv"), pd.DatetimeIndex(levels.index).date

    def deliver(first: dt.date, last: dt.date) -> tuple[str | Path, ...]:
        rows = table.filter((pc.field("date") >= first) & (pc.field("date") <= last))
        csv.write_csv(rows, data / "prices.csv", csv.WriteOptions(quoting_style="none"))
        levels[days <= last].to_csv(scratch / "official.csv")
        return "morning", scratch, "--date", str(last)

    yield f"SOLGGDP's first morning: {cost(*deliver(dt.date.min, days[-2]))}."
    journal, morning = scratch / "journal.sqlite", deliver(days[-5], days[-1])
    before = shutil.copy(journal, scratch / "before")
    ours, theirs = [], []
    for _ in range(5):
        shutil.copy(before, journal)
        ours.append(seconds(command(*INDEXCORE, *morning)))
        theirs.append(seconds(command(sys.executable, "-c", "import pandas")))
    title = "One more day of SOLGGDP on 16 years, beside importing pandas"
    yield Ratio(title, min(ours), min(theirs), at_most=4)
    shutil.copy(before, journal)
    yield Ratio("Its peak memory, beside 0.4 GB", cost(*morning).memory, 0.4, at_most=1, unit="GB")


def main(names: list[str]) -> None:
    parts = thousand, one_wrong_nav, mornings, daily_files, ten_thousand, prices, one_more_day
    every = {each.__name__: each for each in parts}
    print(f"{os.cpu_count()} cores, load {psutil.getloadavg()[0]:.1f}")
    for name in names or every:
        with tempfile.TemporaryDirectory() as scratch:
            for line in every[name](Path(scratch) / "desk"):
                print(line, flush=True)
    print(f"Load {psutil.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    main(sys.argv[1:])
