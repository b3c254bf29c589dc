"""Paths as Excel hands them over. For SharePoint and OneDrive, even if synced, they are URLs."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from xlwings.utils import get_url_to_mount

from indexcore.errors import InputError

_PERSONAL = r"https://d\.docs\.live\.net/[^/]+"
_OF_THE_FIRM = r"https://[^/]+-my\.sharepoint\.[^/]+/personal/[^/]+/[^/]+"
_SITE = r"https://[^/]+/(?:sites|teams)/([^/]+)/Shared Documents"


def local_path(written: str) -> Path:
    written = written.strip('"')  # Windows' "Copy as path" adds the quotes
    if (path := path_if_any(written)) is None:
        raise InputError(
            f"{written} is a web address, and no synced copy of it was found on this computer. "
            "Sync or download it, and give the path that File Explorer shows for it."
        )
    return path


def path_if_any(written: str) -> Path | None:
    """None for a web address that is not synced.

    xlwings' own `fullname_url_to_local_path` takes no folder, and in the end settles for any
    workbook of that name. So only its list of synced libraries is used.
    """
    if "://" not in written:
        return Path(written)
    spellings = dict.fromkeys((written, unquote(written)))
    return next((path for url in spellings for path in _synced_places(url) if path.exists()), None)


def _synced_places(url: str) -> Iterator[Path]:
    listed = get_url_to_mount()  # type: ignore[no-untyped-call]
    libraries = {unquote(key).rstrip("/"): folder for key, folder in listed.items()}
    for library, folder in (libraries or _usual_libraries(url)).items():
        if own := re.match(_PERSONAL, url):  # which is listed without its owner's id
            library = own[0] if own[0].startswith(library) else library
        if f"{url}/".lower().startswith(f"{library}/".lower()):
            parts = [part for part in url[len(library) :].split("/") if part]
            # A synced folder is called "Site - Documents", or after the one subfolder that it is.
            name = Path(folder).name
            synced = name.partition(" - ")[2]
            if name.startswith("OneDrive") or library.endswith(synced):
                yield Path(folder, *parts)
            else:
                yield from (
                    Path(folder, *parts[at:])
                    for at, part in enumerate(parts, start=1)
                    if name.endswith(f" - {part}")
                )


def _usual_libraries(url: str) -> dict[str, str]:
    """Where the registry lists none, OneDrive's environment variables tell its folders."""
    either = os.environ.get("OneDrive", "")  # noqa: SIM112
    personal, firms = (os.environ.get(f"OneDrive{of}", either) for of in ("Consumer", "Commercial"))
    if personal and (found := re.match(_PERSONAL, url)):
        return {found[0]: personal}
    if firms and (found := re.match(_OF_THE_FIRM, url)):
        return {found[0]: firms}
    if firms and (found := re.match(_SITE, url)):
        return {found[0]: str(Path(firms.replace("OneDrive - ", ""), f"{found[1]} - Documents"))}
    return {}
