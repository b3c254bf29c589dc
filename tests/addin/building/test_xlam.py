"""The built file, read back by other tools than the one that wrote it."""

import io
import posixpath
import re
import warnings
import zipfile
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import pytest
import xlwings
from lxml import etree
from pyopenvba import ExcelFile
from pyvbaanalysis import analyze_office_file

from indexcore.methodologies import catalogue
from indexcore_addin import functions, reference
from indexcore_addin.building import vba_source, xlam
from indexcore_addin.building.target import Target, dll_name, target_of
from indexcore_addin.examples import EXAMPLES
from indexcore_addin.functions import FUNCTIONS


@pytest.fixture(scope="module")
def modules(addin):
    with warnings.catch_warnings(action="ignore"):  # oletools calls pyparsing by its old names
        from oletools.olevba import VBA_Parser

    parser = VBA_Parser(str(addin))
    found = {Path(name).stem: code for *_, name, code in parser.extract_macros()}
    parser.close()
    return found


@pytest.fixture(scope="module")
def parts(addin):
    with zipfile.ZipFile(addin) as package:
        return {name: package.read(name) for name in package.namelist()}


def test_every_source_is_in_the_file(modules):
    dlls = (dll_name(bits, xlwings.__version__) for bits in (32, 64))
    for name, source in vba_source.modules(*dlls).items():
        assert modules[Path(name).stem].endswith(source)
        assert "{{" not in source


def test_static_analysis_finds_nothing(addin):
    assert {name: found for name, found in analyze_office_file(addin).items() if found} == {}


def test_blocks_are_closed_and_lines_are_within_the_limits_of_vba(modules):
    """pyvbaanalysis does not notice an absent End If."""
    pairs = {
        r"If .* Then$": "End If$",
        r"#If ": "#End If$",
        r"For ": "Next ",
        r"Select Case ": "End Select$",
        r"(Public|Private) Sub ": "End Sub$",
        r"(Public|Private) Function ": "End Function$",
    }
    for name, code in modules.items():
        lines = [line.strip() for line in code.splitlines()]
        for opens, closes in pairs.items():
            opened, closed = (
                sum(bool(re.match(p, each)) for each in lines) for p in (opens, closes)
            )
            assert opened == closed, (name, opens)
        assert max(map(len, lines)) < 1024
        assert not re.search(r"(.* _\r\n){25}", code)


def test_the_package_is_whole(parts):
    trees = {name: etree.fromstring(part) for name, part in parts.items() if name[-4:] != ".bin"}
    types = trees.pop("[Content_Types].xml")
    assert b"addin.macroEnabled" in etree.tostring(types)
    assert {each.get("PartName")[1:] for each in types.iter("{*}Override")} <= set(parts)
    assert {name.rpartition(".")[2] for name in parts} <= {each.get("Extension") for each in types}
    related = {
        posixpath.normpath(posixpath.join(name, "../..", each.get("Target")))
        for name, tree in trees.items()
        for each in tree.iter("{*}Relationship")
    }
    assert related == {name for name in parts if not name.endswith((".rels", "Types].xml"))}


def test_the_ribbon_is_valid_and_every_button_is_handled(parts, modules):
    allowed = {
        "customUI": ({"ribbon"}, set()),
        "ribbon": ({"tabs"}, set()),
        "tabs": ({"tab"}, set()),
        "tab": ({"group"}, {"id", "label"}),
        "group": ({"menu", "button"}, {"id", "label"}),
        "menu": ({"button", "menuSeparator"}, {"id", "label", "size", "imageMso", "supertip"}),
        "menuSeparator": (set(), {"id"}),
        "button": (set(), {"id", "label", "size", "imageMso", "supertip", "onAction", "tag"}),
    }
    ribbon = etree.fromstring(parts["customUI/customUI.xml"])
    for element in ribbon.iter():
        children, attributes = allowed[etree.QName(element).localname]
        assert {etree.QName(child).localname for child in element} <= children
        assert set(element.attrib) <= attributes
    assert set(Counter(ribbon.xpath("//@id")).values()) == {1}
    assert ribbon.xpath("//@tag") == catalogue.tickers()
    pressed = set()
    for button in ribbon.iter("{*}button"):
        module, callback = button.get("onAction").split(".")
        assert f"Public Sub {callback}(control As IRibbonControl)" in modules[module]
        pressed.add(button.get("id").removesuffix(button.get("tag", "")))
    assert pressed == set(re.findall(r'Case "(\w+)":', modules["IndexcoreRibbon"]))
    assert len(pressed) == 19


def test_the_forms_have_the_controls_that_the_code_names_and_hide_the_passphrase(addin, modules):
    code = "".join(modules[f"Indexcore{name}"] for name in ("SignOff", "Questions", "Dialogs"))
    with ExcelFile(addin) as book:
        forms = {form.name: form for form in book.forms()}
        controls = {each.name for form in forms.values() for each in form.walk()}
        secret = forms["IndexcoreSignOff"].control("PassphraseBox")
        assert secret.properties()["PasswordChar"] == ord("*")
    named = set(re.findall(r"(\w+(?:Option|Box|Button))[._]", code))
    count = int(re.search(r"MOST_QUESTIONS As Long = (\d+)", code)[1])
    named |= {f"{name}{n}" for name in re.findall(r'Controls\("(\w+)"', code) for n in range(count)}
    assert {name for name in controls if not name.endswith("Label")} == named


def test_the_dll_is_declared_as_xlwings_declares_it(modules):
    theirs = Path(xlwings.__file__).with_name("xlwings_custom_addin.bas").read_text("cp1252")
    pattern = r"Declare PtrSafe Function XLPyDLLActivateAuto .*As Long"
    assert re.findall(pattern, modules["IndexcoreLink"]) == re.findall(pattern, theirs) != []
    assert "xlwings.serve('$(CLSID)')" in theirs


def test_the_interpreter_is_data_and_never_code(tmp_path):
    python = "C:\\Users\\Zoë O'Neil & Søn <1>\\new\\python.exe"
    target = Target(python, "D:\\1", "0.1", "0.2")
    xlam.build(tmp_path / "a.xlam", target)
    assert target_of(tmp_path / "a.xlam") == target
    with ExcelFile(tmp_path / "a.xlam") as a:
        assert "Neil" not in str(a.vba_modules())
        assert "xlwings64-0.1.dll" in a.get_module("IndexcoreLink")


def test_every_function_has_a_wrapper_help_and_an_example(modules):
    assert set(EXAMPLES) == set(FUNCTIONS)
    for name, function in FUNCTIONS.items():
        assert f"Public Function {name}(" in modules["IndexcoreFunctions"]
        assert f'Describe "{name}"' in modules["IndexcoreWizard"]
        assert f"{name}(" in EXAMPLES[name].formula
        texts = [function.summary, *(each.description for each in function.arguments.values())]
        assert all(0 < len(text) <= 255 and text.isascii() for text in texts)


def test_stock_xlwings_can_import_the_functions():
    wrappers = io.StringIO()
    book = SimpleNamespace(Name="Book.xlsm")
    xlwings.udfs.generate_vba_wrapper(functions.__name__, functions, wrappers, book)
    declared = dict(re.findall(r"^Function (\w+)\((.*)\)", wrappers.getvalue(), re.M))
    assert set(declared) == set(FUNCTIONS)
    assert (
        declared["IDX_EXPOSURE"]
        == "volatility, vol_target, max_leverage, Optional lag, Optional band"
    )
    assert "Array(volatility, vol_target, max_leverage, lag, Application.Caller, band)" in (
        wrappers.getvalue()
    )
    assert functions.IDX_LEVEL.__xlfunc__["volatile"]
    assert "3.5%" in functions.IDX_EXPOSURE.__xlfunc__["argmap"]["vol_target"]["doc"]


def test_the_reference_is_up_to_date():
    page = Path(__file__).parents[3] / "docs/reference/functions.md"
    assert page.read_text(encoding="utf-8") == reference.markdown()
