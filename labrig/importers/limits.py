"""The sizes past which a file is refused, all well above real use."""

from pathlib import Path
from stat import S_ISREG

from labrig.errors import LabrigError

FILE_BYTES = 16 * 10**9
LINE_BYTES = 10**6
COLUMNS = 4096
TABLES = 100_000  # in one file
TEXT_LINES = 50_000  # in a row, with no data among them
RESULTS_BYTES = 200 * 10**6
WORKBOOK_BYTES = 10**9  # unpacked
SHEET_CELLS = 50 * 10**6


def check_file(path: Path, most_bytes: int = FILE_BYTES) -> None:
    """Refuse what is not an ordinary file of a size that can be read."""
    status = path.stat()
    if not S_ISREG(status.st_mode):
        raise LabrigError("it is not an ordinary file.")
    if status.st_size == 0:
        raise LabrigError("the file is empty.")
    if status.st_size > most_bytes:
        raise LabrigError(
            f"the file has {status.st_size / 1e6:,.0f} MB, and the limit is "
            f"{most_bytes / 1e6:,.0f} MB. Split it."
        )


def check_columns(count: int) -> None:
    if count > COLUMNS:
        raise LabrigError(f"a row has {count:,} columns, and the limit is {COLUMNS:,}.")
