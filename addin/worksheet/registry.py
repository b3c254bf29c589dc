"""The one list of worksheet functions. VBA wrappers, wizard help and the docs are made from it."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import xlwings

from indexcore.errors import InputError

from . import plain_xlwings
from .callers import CallDescription, CallerReader, CallingCell
from .cells import Cells
from .failures import failure
from .ranges import ExactValues, RangeRows
from .results import Grid

CATEGORY = "indexcore"
CALLER = "calling_cell"  # a hidden argument

Body: TypeAlias = Callable[..., Grid]


@dataclass(frozen=True)
class Argument:
    help: str
    optional: bool = False
    default: str | float | None = None
    in_percent: bool = False  # a cell that shows 3.5% counts as 3.5
    may_hold_rates: bool = False  # its cells' formats are looked at, where that can be done
    names_file: bool = False
    holds_table: bool = False  # of a whole index; it is sent only when it has changed
    by_place: bool = False  # where the cell is counts, and not what it holds
    added: bool = False  # since the function's first release

    @property
    def has_formats(self) -> bool:
        return self.in_percent or self.may_hold_rates

    @property
    def description(self) -> str:
        if not self.optional:
            return self.help
        default = f'"{self.default}"' if isinstance(self.default, str) else self.default
        return f"Optional. {self.help}" + ("" if default is None else f" Default: {default}.")


def optional(text: str, default: str | float | None = None) -> Argument:
    return Argument(text, optional=True, default=default)


def added(text: str, default: str | float | None = None) -> Argument:
    """A new argument of a released function. It must come after all that were released."""
    return Argument(text, optional=True, default=default, added=True)


RATE_UNIT = added(
    'The unit of rates that show no percent sign: "percent", "fraction" (0.035 for 3.5%) or '
    '"basis-points". Without it they are in percent, but a calculated or looked-up one under 0.25 '
    "is refused."
)


@dataclass(frozen=True)
class WorksheetFunction:
    name: str
    summary: str  # for the function wizard
    notes: str  # for the reference
    arguments: dict[str, Argument]

    @property
    def syntax(self) -> str:
        names = (f"[{name}]" if each.optional else name for name, each in self.arguments.items())
        return f"{self.name}({', '.join(names)})"

    @property
    def sent(self) -> list[str]:
        """The arguments in the order in which they reach Python.

        The hidden one never moves, because the wrappers in users' workbooks send it there.
        """
        first = [name for name, each in self.arguments.items() if not each.added]
        return [*first, CALLER, *list(self.arguments)[len(first) :]]


FUNCTIONS: dict[str, WorksheetFunction] = {}


def worksheet_function(**described: Argument | str) -> Callable[[Body], Callable[..., Any]]:
    """List a function of `Cells`, and make it an xlwings function of what cells hold.

    The first paragraph of its docstring goes to the function wizard.
    """

    def register(body: Body) -> Callable[..., Any]:
        arguments = {}
        for name in inspect.signature(body).parameters:
            argument = described[name]
            arguments[name] = Argument(argument) if isinstance(argument, str) else argument
        summary, _, notes = (inspect.getdoc(body) or "").partition("\n\n")
        function = WorksheetFunction(body.__name__, " ".join(summary.split()), notes, arguments)
        FUNCTIONS[function.name] = function
        return _for_xlwings(function, body)

    return register


def _for_xlwings(function: WorksheetFunction, body: Body) -> Callable[..., Any]:
    required = {name for name, each in function.arguments.items() if not each.optional}
    signature = inspect.Signature(
        [
            inspect.Parameter(
                name,
                inspect.Parameter.POSITIONAL_OR_KEYWORD,
                default=inspect.Parameter.empty if name in required else None,
            )
            for name in function.sent
        ]
    )

    calculates = not any(each.by_place for each in function.arguments.values())

    def call(*given: Any) -> Any:
        grids = signature.bind(*given).arguments
        caller = grids[CALLER][0][0] if grids.get(CALLER) else None
        place = caller if isinstance(caller, CallingCell) else None
        try:
            if calculates and place is not None and place.counts_from_1904:
                raise InputError(
                    "the workbook uses the 1904 date system. Copy the data to a new workbook."
                )
            result = body(*_cells(function, grids, caller))
        except Exception as error:
            if place is None:
                raise failure(function.name, error) from None
            return plain_xlwings.failed(place, function.name, error, given)
        if place is not None:
            plain_xlwings.succeeded(place, function.name)
        return result

    exposed: Any = call
    exposed.__name__, exposed.__doc__ = function.name, function.summary
    exposed.__signature__, exposed.__annotations__ = signature, {}
    for name, argument in function.arguments.items():
        reader = CallerReader if argument.by_place else ExactValues
        exposed = xlwings.arg(
            name, reader, doc=argument.description, has_formats=argument.has_formats
        )(exposed)
    exposed = xlwings.arg(CALLER, CallerReader, vba="Application.Caller")(exposed)
    exposed = xlwings.ret("raw")(exposed)  # results are plain already, and None must stay None
    # Under stock xlwings a function is volatile always or never, whatever its arguments hold.
    volatile = not calculates or any(each.names_file for each in function.arguments.values())
    # Last, because `arg` resets these two.
    result: Callable[..., Any] = xlwings.func(category=CATEGORY, volatile=volatile)(exposed)
    return result


def _cells(
    function: WorksheetFunction, grids: dict[str, Any], caller: CallingCell | CallDescription | None
) -> Iterator[Cells]:
    for position, (name, argument) in enumerate(function.arguments.items()):
        rows = grids.get(name)
        origin = rows.origin if isinstance(rows, RangeRows) else None
        if caller and rows and (argument.has_formats or argument.names_file):
            origin = caller.origin(function.name, position, rows)
        yield Cells.of(name, rows, argument.default, origin)
