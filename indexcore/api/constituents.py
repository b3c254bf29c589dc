"""Reading what a check compares besides the official levels."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from indexcore.control.constituents.evidence import Evidence, index_of
from indexcore.inputs.constituents.files import read_constituents
from indexcore.inputs.constituents.second_source import read_second_source, unread
from indexcore.inputs.constituents.statements import ProviderFiles
from indexcore.inputs.model import MarketData
from indexcore.methodologies.common.definition import Definition


def read_evidence(
    definition: Definition,
    constituents: Any,
    pro_forma: Any,
    second_source: Any,
    also_read: Iterable[Path] = (),
) -> tuple[Evidence, MarketData]:
    """Also the log, the files and the label of what was read."""
    files, index = ProviderFiles(), index_of(definition)
    for source, is_projected in ((constituents, False), (pro_forma, True)):
        if source is not None:
            files += read_constituents(source, index, pro_forma=is_projected, also_read=also_read)
    read = MarketData(log=files.log, files=files.files, simulated=files.simulated)
    if second_source is None:
        return Evidence(files), read
    second = read_second_source(second_source, definition.needs())
    return Evidence(files, second), MarketData(
        log=(*read.log, *unread(second)),
        files=(*read.files, *second.files),
        simulated=read.simulated or second.simulated,
    )
