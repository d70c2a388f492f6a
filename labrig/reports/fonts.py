"""Finding a font for each character of a user's text."""

from functools import cache
from pathlib import Path


def main_font(bold: bool = False) -> Path:
    """DejaVu Sans, which comes with matplotlib and has the Latin, Greek and Cyrillic letters."""
    from matplotlib import get_data_path

    return Path(get_data_path(), "fonts", "ttf", f"DejaVuSans{'-Bold' * bold}.ttf")


def in_main_font(text: str) -> bool:
    return text.isascii() or all(ord(character) in _main_characters() for character in text)


@cache
def other_fonts(character: str) -> list[tuple[str, str]]:
    """Give the family and file of each of this computer's fonts that has the character."""
    return [font for font in _installed() if ord(character) in _characters(font[1])]


def spelled_out(character: str) -> str:
    return f"[U+{ord(character):04X}]"


@cache
def _main_characters() -> frozenset[int]:
    return _characters(str(main_font())) & _characters(str(main_font(bold=True)))


@cache
def _installed() -> list[tuple[str, str]]:
    from matplotlib import get_data_path
    from matplotlib.font_manager import fontManager

    # matplotlib's own other fonts are for mathematics, or draw a box for every character.
    upright = (
        f for f in fontManager.ttflist if f.style == "normal" and f.weight in (400, "normal")
    )
    own = str(Path(get_data_path()))
    return sorted({(f.name, str(f.fname)) for f in upright if not str(f.fname).startswith(own)})


@cache
def _characters(file: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    try:
        return frozenset(FT2Font(file).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
