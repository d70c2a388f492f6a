"""The system's own dialogs for picking files and folders."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFileDialog, QLineEdit, QWidget

from labrig.storage.naming import free_name


def pick_folder(parent: QWidget, title: str, start: Path) -> Path | None:
    """Give the folder whose whole path was typed, or else the one that was picked.

    Qt's own dialog, which serves where the system has none, selects each folder along a path as
    it is typed. If one of them stays selected, it answers with that one.
    """
    typed = [""]

    def watch_typing() -> None:
        for entry in parent.findChildren(QLineEdit, "fileNameEdit"):
            entry.textChanged.connect(typed.append)

    QTimer.singleShot(0, parent, watch_typing)
    name = QFileDialog.getExistingDirectory(parent, title, str(_existing(start)))
    if name and (whole := Path(typed[-1])).is_absolute() and whole.is_dir():
        name = os.path.normpath(whole)
    return Path(name) if name else None


def pick_files(parent: QWidget, title: str, start: Path, suffixes: Iterable[str]) -> list[Path]:
    patterns = " ".join(f"*{suffix}" for suffix in suffixes)
    kinds = f"Suitable files ({patterns});;All files (*)"
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(_existing(start)), kinds)
    return [Path(name) for name in names]


def pick_new_file(
    parent: QWidget, title: str, start: Path, kinds: Mapping[str, str]
) -> Path | None:
    """Ask where to save. `kinds` names each ending; a name without one gets the chosen one."""
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    start = _existing(start.parent) / start.name
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(filters))
    if not name or Path(name).suffix.lower() in kinds:
        return Path(name) if name else None
    # The dialog asked about replacing only the name as it was typed.
    return free_name(Path(name + filters.get(chosen, next(iter(kinds)))))


def _existing(folder: Path) -> Path:
    return next((each for each in (folder, *folder.parents) if each.is_dir()), Path.home())
