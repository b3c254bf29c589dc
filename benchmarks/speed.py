"""`python -m benchmarks.speed [NAME ...]`: each speed goal beside its peer, in one run."""

import compileall
import datetime as dt
import os
import platform
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

import indexcore
from benchmarks import peers
from benchmarks.measuring import Ratio, Work, command, peak_memory, side_by_side
from indexcore.demo import simulated_series
from indexcore.inputs.loading import load
from indexcore.inputs.model import MarketData
from indexcore.methodologies import catalogue
from indexcore.methodologies.bond_index.demo_universe import simulated_universe

INDEXCORE = (sys.executable, "-m", "indexcore")
FUND_DAYS = 4000
EARLY_START = "1970-02-03"  # so that 40,000 days end in a year that the reader accepts
YEARS, BONDS = 16, 1440


def _sfifoc(days: int = FUND_DAYS, start: str = "2010-02-03") -> pd.DataFrame:
    """Simulated inputs that give `days` levels from `start`."""
    ids = [need.id for need in catalogue.built_in("SFIFOC").needs().series]
    usual = simulated_series(dt.date(2026, 12, 31))[ids].dropna().loc["2009-10-01":]
    before = len(usual.loc[:"2010-02-02"])
    returns = (
        usual.iloc[:, :4].pct_change().dropna().sample(before + days, replace=True, random_state=1)
    )
    navs = (100 * (1 + returns - returns.mean()).cumprod()).round(4)
    dates = pd.bdate_range(pd.Timestamp(start) - pd.offsets.BDay(before), periods=len(navs))
    rates = usual[ids[4]].sample(len(navs), replace=True, random_state=1).sort_values().to_numpy()
    return navs.assign(**{ids[4]: rates}).set_axis(dates).rename_axis("date")


def _folder(path: Path, tables: dict[str, pd.DataFrame]) -> Path:
    path.mkdir(parents=True)
    for name, table in tables.items():
        table.to_csv(path / f"{name}.csv", index=False)
    return path


def largest_universe(scratch: Path) -> Path:
    given = os.environ.get("INDEXCORE_BIG_UNIVERSE")  # its CSV files, if they exist already
    return Path(given) if given else _folder(scratch / "bonds", simulated_universe(YEARS, BONDS))


def _read_csv(data: Path) -> Work:
    reading = "import pandas, sys; pandas.read_csv(sys.argv[1])"
    return command(sys.executable, "-c", reading, data / "prices.csv")


def _checked(ticker: str, data: object) -> MarketData:
    return load(data, catalogue.built_in(ticker).needs())


def funds(scratch: Path) -> Iterator[Ratio]:
    table = _sfifoc()
    ours, theirs = side_by_side(
        lambda: indexcore.calculate("SFIFOC", table).levels,
        lambda: peers.bt_target_vol(table.iloc[:, :4]),
        rounds=3,
    )
    yield Ratio("SFIFOC in process, beside bt", ours, theirs, at_least_faster=300)
    data = _folder(scratch / "funds", {"series": table.reset_index()})
    calc = command(*INDEXCORE, "calc", "SFIFOC", "--data", data, "--out", scratch / "levels.csv")
    ours, theirs = side_by_side(calc, command(sys.executable, "-c", "import pandas"), rounds=7)
    yield Ratio("SFIFOC command to CSV, beside importing pandas", ours, theirs, at_most=2)


def check(scratch: Path) -> Iterator[Ratio]:
    """With a break that nothing explains, so that every cause is tried."""
    last = dt.date(2028, 12, 29)
    data = _folder(scratch / "check", {"series": simulated_series(last).reset_index()})
    for ticker in ("SFIFOC", "SOLGPB12", "SOBGFDVT"):
        levels = indexcore.calculate(ticker, data).levels["level_unrounded"]
        levels.iloc[-30:] *= 1.01
        levels.round(2).rename("level").to_csv(official := scratch / "official.csv")
        ours, theirs = side_by_side(
            command(*INDEXCORE, "check", ticker, "--data", data, "--official", official, status=1),
            command(*INDEXCORE, "calc", ticker, "--data", data, "--out", scratch / "levels.csv"),
        )
        yield Ratio(f"{ticker} check with every cause tried, beside calc", ours, theirs, at_most=3)


def workbook(scratch: Path) -> Iterator[Ratio]:
    data, out = simulated_series(dt.date(2029, 3, 7)), scratch / "book.xlsx"

    def write() -> None:
        if not indexcore.calculate("SOBGFDVT", data).save(out).passed:
            raise SystemExit("The workbook failed its verification.")

    write()
    cells = peers.cells_of(out)
    ours, theirs = side_by_side(
        write, lambda: peers.openpyxl_write(cells, scratch / "plain.xlsx"), rounds=2
    )
    count = sum(value is not None for rows in cells for row in rows for value in row)
    yield Ratio(
        f"16-year SOBGFDVT workbook, beside openpyxl's {count:,} cells", ours, theirs, at_most=3
    )


def bonds(scratch: Path) -> Iterator[Ratio]:
    tables = simulated_universe(YEARS, BONDS)
    data = _folder(scratch / "bonds", tables)
    calc = (*INDEXCORE, "calc", "SOLGGDP", "--data", data, "--out", scratch / "levels.csv")
    ours, theirs = side_by_side(command(*calc), _read_csv(data))
    rows = len(tables["prices"])
    yield Ratio(f"SOLGGDP command, beside read_csv of {rows:,} prices", ours, theirs, at_most=3)
    yield Ratio("Its peak memory, beside 1.5 GB", peak_memory(*calc), 1.5, at_most=1, unit="GB")

    checked = _checked("SOLGGDP", tables)
    held = indexcore.calculate("SOLGGDP", checked).workings["bonds"].iloc[1:].sum()
    piece = indexcore.calculate("SOLGGDP", checked, end="2010-12-31").table("detail")
    ours, theirs = side_by_side(
        lambda: indexcore.calculate("SOLGGDP", checked).levels,
        peers.quantlib_loop(piece, checked.tables["bonds"]),
    )
    scaled = theirs * held / len(piece)
    yield Ratio(
        "SOLGGDP levels, beside a QuantLib loop (scaled up)", ours, scaled, at_least_faster=20
    )


def bond_check(scratch: Path) -> Iterator[Ratio]:
    """The newest of five official levels is wrong, or all five are, which nothing accounts for."""
    data = largest_universe(scratch)
    calc = command(*INDEXCORE, "calc", "SOLGGDP", "--data", data, "--out", scratch / "levels.csv")
    calc()
    levels = pd.read_csv(scratch / "levels.csv", index_col=0)["level"].tail(5)
    official = scratch / "official.csv"
    check = (*INDEXCORE, "check", "SOLGGDP", "--data", data, "--official", official)
    for title, wrong in (("a wrong newest level", 1), ("a gap that is years old", 5)):
        (levels + 1.37 * (levels.index >= levels.index[-wrong])).round(2).to_csv(official)
        ours, theirs = side_by_side(command(*check, status=1), calc, rounds=2)
        yield Ratio(f"SOLGGDP check with {title}, beside calc", ours, theirs, at_most=3)
        yield Ratio(
            "Its peak memory, beside 1.5 GB", peak_memory(*check), 1.5, at_most=1, unit="GB"
        )


def bond_workbook(scratch: Path) -> Iterator[Ratio]:
    """Each command ends with status 0 only if the workbook passes its verification."""
    data = largest_universe(scratch)
    book = scratch / "book.xlsx"
    write = (*INDEXCORE, "calc", "SOLGGDP", "--data", data, "--out", book)
    verify = (*INDEXCORE, "verify", book)
    read = _read_csv(data)

    times = side_by_side(command(*write), read, rounds=2)
    yield Ratio("SOLGGDP's default workbook, beside read_csv of the prices", *times, at_most=15)
    yield Ratio("Its peak memory, beside 1 GB", peak_memory(*write), 1, at_most=1, unit="GB")
    times = side_by_side(command(*verify), read, rounds=2)
    yield Ratio("verify of that workbook, beside the same read_csv", *times, at_most=8)


def scaling(scratch: Path) -> Iterator[Ratio]:
    """Whole commands, so that memory can be measured."""
    sizes: dict[str, tuple[list[str], Callable[[int], dict[str, pd.DataFrame]]]] = {
        "SFIFOC, 40,000 days beside 4,000": (
            ["SFIFOC", "--set", f"start_date={EARLY_START}"],
            lambda n: {"series": _sfifoc(FUND_DAYS * n, EARLY_START).reset_index()},
        ),
        "SOLGGDP, 14,400 bonds beside 1,440, 3 years": (
            ["SOLGGDP"],
            lambda n: simulated_universe(3, BONDS * n),
        ),
        "SOLGGDP, 15 years of levels beside 1.5": (
            ["SOLGGDP"],
            lambda n: simulated_universe(1 + 1.5 * n, BONDS),  # the prices begin a year earlier
        ),
    }
    for number, (title, (index, tables)) in enumerate(sizes.items()):
        folders = [_folder(scratch / f"size {number} {n}", tables(n)) for n in (10, 1)]
        out = str(scratch / "levels.csv")
        large, small = (
            [*INDEXCORE, "calc", *index, "--data", str(each), "--out", out] for each in folders
        )
        times = side_by_side(command(*large), command(*small), rounds=2)
        yield Ratio(f"{title}: time", *times, at_most=12)
        memory = peak_memory(*large), peak_memory(*small)
        yield Ratio(f"{title}: memory", *memory, at_most=12, unit="GB")


def main(names: list[str]) -> None:
    parts = (funds, check, workbook, bonds, bond_check, bond_workbook, scaling)
    every = {each.__name__: each for each in parts}
    if unknown := set(names) - set(every):
        raise SystemExit(f"There is no benchmark {unknown.pop()}. Choose from {', '.join(every)}.")
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, "
        f"pandas {pd.__version__}"
    )
    compileall.compile_dir(Path(indexcore.__file__).parent, quiet=1)  # as pip does on installing
    print("| Work | Ours | Peer | Ratio | Goal | Holds |\n|---|---|---|---|---|---|")
    for name in names or every:
        with tempfile.TemporaryDirectory() as scratch:
            for ratio in every[name](Path(scratch)):
                print(ratio, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
