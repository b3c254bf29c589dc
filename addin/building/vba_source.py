"""The add-in's VBA modules and ribbon: the text sources, with their generated parts filled in."""

import re
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

from indexcore.methodologies import catalogue

from ..functions import FUNCTIONS
from ..worksheet.registry import CALLER, CATEGORY, Argument, WorksheetFunction
from .target import SERVER_ARGUMENTS

_HERE = Path(__file__).parent
_VBA = _HERE.parent / "vba"


def modules(dll32: str, dll64: str) -> dict[str, str]:
    """Each file of vba/ by name, as the VBA editor stores it."""
    paths = (*_VBA.glob("*.bas"), *_VBA.glob("*.cls"))
    sources = {path.name: path.read_text(encoding="ascii") for path in paths}
    by_hand = re.findall(r"^Public Function (\w+)", sources["IndexcoreFunctions.bas"], re.M)
    wrapped = (function for name, function in FUNCTIONS.items() if name not in by_hand)
    parts = {
        "dll32": dll32,
        "dll64": dll64,
        "server_arguments": SERVER_ARGUMENTS.replace('"', '""'),
        "category": CATEGORY,
        "wrappers": "\n\n".join(map(_wrapper, wrapped)),
        "descriptions": "\n".join(map(_description, FUNCTIONS.values())),
    }
    return {name: _filled(sources[name], parts).replace("\n", "\r\n") for name in sorted(sources)}


def ribbon() -> str:
    items = (
        f'            <button id="NewTemplate{ticker}" tag="{ticker}" '
        f"label={quoteattr(f'{ticker}: {catalogue.built_in(ticker).name}')} "
        'onAction="IndexcoreRibbon.OnButton"/>'
        for ticker in catalogue.tickers()
    )
    source = (_HERE / "ribbon.xml").read_text(encoding="utf-8")
    return _filled(source, {"templates": "\n".join(items)})


def buttons() -> list[tuple[str, str]]:
    """The label and the help of each of the ribbon's buttons."""
    controls = ElementTree.fromstring(ribbon()).iterfind(".//*[@supertip]")
    return [(control.attrib["label"], control.attrib["supertip"]) for control in controls]


def _filled(source: str, parts: dict[str, str]) -> str:
    return re.sub(r"\{\{(\w+)\}\}", lambda mark: parts[mark[1]], source)


def _wrapper(function: WorksheetFunction) -> str:
    arguments = function.arguments
    declared = ", ".join(
        f"{'Optional ' if argument.optional else ''}{name} As Variant"
        for name, argument in arguments.items()
    )
    kinds = "".join("c" if name == CALLER else _kind(arguments[name]) for name in function.sent)
    sent = ", ".join("OMITTED" if name == CALLER else name for name in function.sent)
    return "\n".join(
        [
            f"Public Function {function.name}({declared}) As Variant",
            *(
                f"    If IsMissing({name}) Then {name} = OMITTED"
                for name, argument in arguments.items()
                if argument.optional
            ),
            f'    {function.name} = CallFunction("{function.name}", "{kinds}", Array({sent}))',
            "End Function",
        ]
    )


def _kind(argument: Argument) -> str:
    """The letter that CallFunction knows an argument by."""
    if argument.names_file:
        return "d" if argument.holds_table else "f"
    return "p" if argument.has_formats else "v"


def _description(function: WorksheetFunction) -> str:
    between = ", _\n        "
    texts = between.join(_literal(each.description) for each in function.arguments.values())
    parts = (_literal(function.name), _literal(function.summary), f"Array({texts})")
    return f"    Describe {between.join(parts)}"


def _literal(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
