"""Lists the commands by job in `indexcore --help`."""

import inspect
from typing import Any

from typer.core import TyperGroup

JOBS = {
    "Get started": ("demo", "list", "show", "inspect"),
    "Calculate, and make a client's workbook": ("calc", "explain", "template", "fill", "restate"),
    "Check official levels": ("check", "init", "morning"),
    "Deal with a desk's exceptions": ("exceptions", "note", "accept", "override", "approve"),
    "Look back on a desk": ("journal", "replay"),
    "Sign off": ("keygen", "sign", "verify"),
}


class ByJob(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for job, names in JOBS.items():
            helps = (inspect.cleandoc(self.commands[name].help or "") for name in names)
            firsts = (text.partition("\n")[0] for text in helps)
            with formatter.section(job):
                formatter.write_dl(list(zip((n.ljust(width) for n in names), firsts, strict=True)))
