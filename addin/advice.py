"""The core's messages name options and commands. A last sentence says what these are in Excel."""

import re

_ON_THE_RIBBON = {
    "--anchor": "the anchor on the sheet Parameters",
    "--constituents": "the button Check files",
    "--data": "the folder that the button asks for",
    "--end": "end on the sheet Parameters",
    "--key": "the key that the button asks for",
    "--official": "the file that Check levels asks for",
    "--reason": "the box for a reason",
    "--trust": "the folder of keys that Verify asks for",
    "indexcore accept": "the button Accept",
    "indexcore approve": "the button Approve",
    "indexcore check": "the button Check levels",
    "indexcore fill": "the button Fill history",
    "indexcore morning": "the button Morning run",
    "indexcore override": "the button Override",
    "indexcore sign": "the button Sign off",
    "indexcore template": "the button New template",
}
_IN_A_FORMULA = {
    "--anchor": "the settings anchor.date and anchor.level",
    "--data": "the argument data",
    "--end": "the setting end",
    "--official": "the argument official",
    "--set": "the argument settings",
    "--tolerance": "the setting tolerance",
}

# A command that is quoted with its arguments is one name, whatever options it has.
_NAME = re.compile(r"`(indexcore [a-z]+)[^`]*`|(?<![\w-])(--[a-z][a-z-]+)")


def for_ribbon(message: str) -> str:
    return _explained(message, _ON_THE_RIBBON)


def for_formula(message: str) -> str:
    return _explained(message, _IN_A_FORMULA)


def _explained(message: str, in_excel: dict[str, str]) -> str:
    names = dict.fromkeys(command or option for command, option in _NAME.findall(message))
    meanings = [f"{name} is {in_excel.get(name, 'for a terminal')}" for name in names]
    return f"{message} (In Excel: {'; '.join(meanings)}.)" if meanings else message
