"""File names and folders."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

RUN_SUFFIXES = (".h5", ".hdf5")
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


def safe_file_name(text: str) -> str:
    """Make a user's text a file name that is valid on Windows and stays in its folder."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f\x7f]', "_", text)
    name = name.encode("utf-8", "replace")[:120].decode("utf-8", "ignore").strip(". ")
    return f"_{name}" if not name or _WINDOWS_DEVICES.match(name) else name


def is_run_file(path: Path) -> bool:
    """Tell by its ending, or else by its first bytes, whether a file is meant to be a run."""
    if path.suffix.lower() in RUN_SUFFIXES:
        return True
    try:
        with path.open("rb") as file:
            return file.read(len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE
    except OSError:
        return False


def files_below(folder: Path, suffixes: tuple[str, ...]) -> Iterator[Path]:
    """Give the files with these endings, but for hidden ones and Excel's `~$` lock files."""
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(names, key=natural_order):
            if name.lower().endswith(suffixes) and not name.startswith((".", "~$")):
                yield Path(parent, name)


def natural_order(name: str) -> list[str]:
    """A sort key that puts YP2 before YP10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())]


def free_name(path: Path) -> Path:
    """Return `path`, or if that is taken the first free one of name-2, name-3 and so on."""
    candidate, number = path, 1
    while os.path.lexists(candidate):
        number += 1
        candidate = path.with_name(f"{path.stem}-{number}{path.suffix}")
    return candidate


def settings_folder() -> Path:
    """The user's own labrig folder. The environment variable LABRIG_HOME moves it."""
    from platformdirs import user_data_path

    return Path(os.environ.get("LABRIG_HOME") or user_data_path("labrig", appauthor=False))
