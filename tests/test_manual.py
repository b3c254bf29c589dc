"""The manual's walk-throughs and examples, run as they are printed, and its links."""

import contextlib
import csv
import datetime as dt
import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.main import get_command

import indexcore
from indexcore.cli import app, main, status_of
from indexcore.cli.grouping import JOBS
from indexcore.desk.checking.outcome import WORST_FIRST
from tests import funds
from tests.addin import com, libreoffice
from tests.addin.lambdas.engines import ENGINES
from tests.spreadsheet import beside, texts

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(name):
    (page,) = (page for page in PAGES if page.name == name)
    return page.read_text("utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(name), re.DOTALL)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    out = tmp_path_factory.mktemp("manual") / "demo"
    assert main(["demo", "--out", str(out)]) == 0
    return out


@pytest.fixture
def after_the_demo(demo, tmp_path, monkeypatch):
    """Works in a folder with its own copy of the demo."""
    shutil.copytree(demo, tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("INDEXCORE_PASSPHRASE", "a long passphrase")


def follow(name, capsys):
    """Runs a page's commands, compares the lines below each, and gives the exit statuses."""
    from indexcore_addin.cli import app as addin

    statuses = []
    for step in "\n".join(["", *blocks(name, "console")]).split("\n$ ")[1:]:
        command, *lines = step.splitlines()
        program, *words = shlex.split(command)
        if program == "cp":
            shutil.copytree(*words[1:], dirs_exist_ok=True)
            continue
        statuses.append(main(words) if program == "indexcore" else status_of(addin, program, words))
        printed = "".join(capsys.readouterr())
        assert [line for line in lines if line.removesuffix(" …") not in printed] == [], printed
    return statuses


def test_the_demos_workbooks_pass_and_say_that_they_are_simulated(demo):
    for ticker in indexcore.list_indices()["ticker"]:
        assert "simulated" in texts(demo / f"{ticker}.xlsx", "Cover")
        assert beside(demo / f"{ticker}.xlsx", "Cover", "Verification") == "PASS"


@pytest.mark.usefixtures("after_the_demo")
@pytest.mark.parametrize(
    ("page", "statuses"),
    [
        ("morning-check.md", [1, 1, 0, 0, 0]),
        ("morning-run.md", [0, 1, 0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0]),
        ("bad-morning.md", [0, 1, 1, 0, 0, 0, 0]),
        ("client-workbook.md", [0] * 9),
    ],
)
def test_a_walk_through_of_commands(page, statuses, capsys):
    assert follow(page, capsys) == statuses


def test_the_bad_morning_has_every_status_and_only_real_buttons():
    page, ribbon = (
        text_of("bad-morning.md"),
        (ROOT / "addin/building/ribbon.xml").read_text("utf-8"),
    )
    seen = {word for cell in re.findall(r"^\| (.*?) \|", page, re.M) for word in cell.split(", ")}
    assert {status.upper() for status in WORST_FIRST} <= seen
    assert set(re.findall(r"\*\*(.*?)\*\*", page)) <= set(re.findall(r'label="(.*?)"', ribbon))


def test_the_help_and_the_manual_list_every_command(run):
    commands = get_command(app).commands
    assert sorted(name for names in JOBS.values() for name in names) == sorted(commands)
    assert all(f"{job}:" in run("--help").out for job in JOBS)
    assert [name for name in commands if f"`{name}" not in text_of("commands.md")] == []


def test_the_manual_has_every_public_name():
    public = [name for name in indexcore.__all__ if not name.startswith("_")]
    assert [name for name in public if f"`{name}" not in text_of("python.md")] == []


def cells_to_type():
    """The Excel walk-through's tables: a cell, what to type there, and what it then shows."""
    rows = r"^\| ([A-Z]\d+) \| (?:`(.*?)` )?\| (?:`(.*?)` )?\|"
    return re.findall(rows, text_of("excel-functions.md"), re.MULTILINE)


def opened_csv():
    with Path("demo/simulated-break/series.csv").open(encoding="utf-8") as file:
        header, *lines = csv.reader(file)
    return header, [
        [com.serial(dt.date.fromisoformat(day)), *(each and float(each) for each in values)]
        for day, *values in lines
    ]


def as_printed(value, printed):
    if isinstance(value, float):
        return f"{value:.{len(printed.partition('.')[2])}f}"
    start = printed.removesuffix(" …")
    return printed if start != printed and value.startswith(start) else value


@pytest.mark.usefixtures("after_the_demo")
def test_the_walk_through_of_the_add_in(tmp_path):
    from indexcore_addin.building import xlam
    from indexcore_addin.building.target import Target

    steps = [step for step in cells_to_type() if "IDX." not in step[1]]
    assert len(steps) == 13
    header, lines = opened_csv()
    xlam.build(addin := tmp_path / "indexcore.xlam", Target.current())
    with libreoffice.running(addin, tmp_path / "demo") as office:
        office.put("A1:G1", [header], "")
        office.put(f"A2:G{len(lines) + 1}", lines, "")
        office.put(f"A2:A{len(lines) + 1}", [line[:1] for line in lines], "YYYY-MM-DD")
        for cell, typed, printed in steps:
            # LibreOffice separates arguments with semicolons.
            [[value]] = office.enter(cell, typed.replace(",", ";")) if typed else office.read(cell)
            if printed:
                assert as_printed(value, printed) == printed, cell


@pytest.mark.usefixtures("after_the_demo")
@pytest.mark.parametrize("engine", ENGINES)
def test_the_walk_through_of_the_lambdas(engine, capsys):
    assert follow("excel-functions.md", capsys) == [0]
    sheet = engine(Path("lambdas.xlsx"))
    sheet.new_sheet()
    for row, line in enumerate(opened_csv()[1], start=2):
        with contextlib.suppress(ValueError):  # a day without a NAV
            sheet.put(row, 2, float(line[1]))
    steps = [step for step in cells_to_type() if "IDX." in step[1]]
    assert len(steps) == 2
    for cell, typed, printed in steps:
        place = int(cell[1:]), ord(cell[0]) - ord("A") + 1
        sheet.put(*place, typed)
        sheet.calculate()
        assert as_printed(sheet.get(*place), printed) == printed


@pytest.mark.usefixtures("after_the_demo")
def test_the_python_example():
    exec(blocks("python.md", "python")[0], names := {})
    assert "LU0119176310" in names["found"].causes[0].summary


def test_the_example_definition_gives_a_workbook(tmp_path):
    (tmp_path / "mine.toml").write_text(blocks("custom-indices.md", "toml")[0], "utf-8")
    assert (
        indexcore.calculate(tmp_path / "mine.toml", funds.series()).save(tmp_path / "b.xlsx").passed
    )


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def links(page):
    """Each link's file, and the heading in it if it names one."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / file).resolve() if file else page, heading) for file, heading in found]


def headings(page):
    """As GitHub spells them in a link."""
    titles = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_its_file_and_heading(page):
    broken = [
        (file, heading)
        for file, heading in links(page)
        if not file.exists() or (heading and heading not in headings(file))
    ]
    assert broken == []


def test_the_readme_links_to_every_page():
    readme, *others = PAGES
    assert set(others) - {file for file, _ in links(readme)} == set()
