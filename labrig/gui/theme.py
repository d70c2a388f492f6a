"""Colours and sizes. Every size is a multiple of the text size, which follows the window's."""

from dataclasses import asdict, dataclass
from pathlib import Path
from string import Template

from PySide6.QtGui import QColor, QPalette

ICONS = Path(__file__).with_name("icons")
_SMALLEST_WINDOW = (1366, 700)
_SMALLEST_EM = 14


@dataclass(frozen=True)
class Colours:
    back: str
    card: str
    field: str
    line: str
    text: str
    muted: str
    action: str
    """Behind white text."""
    accent: str
    tint: str
    good: str
    doubt: str
    bad: str


THEMES = {
    "dark": Colours(
        back="#10141a",
        card="#1a2029",
        field="#252d3a",
        line="#364152",
        text="#edf1f7",
        muted="#9ba8ba",
        action="#1f6fe0",
        accent="#58adff",
        tint="#1d3657",
        good="#46d48b",
        doubt="#ffc247",
        bad="#ff7b7f",
    ),
    "light": Colours(
        back="#e9edf2",
        card="#ffffff",
        field="#f4f6f9",
        line="#c9d1dc",
        text="#141c28",
        muted="#556274",
        action="#1763d1",
        accent="#1260cf",
        tint="#dbe9fd",
        good="#0f7a45",
        doubt="#9c5800",
        bad="#c21f28",
    ),
}
ALARM, CAUTION, GO, INK = "#cf1f29", "#ffc53d", "#14854b", "#141c28"
"""Signal colours, the same in both themes. `INK` is for text on `CAUTION`."""


@dataclass
class Look:
    """The present theme and text size. There is one for the program, as Qt has one palette."""

    colours: Colours = THEMES["dark"]
    em: int = _SMALLEST_EM

    def px(self, ems: float) -> int:
        return round(ems * self.em)

    def colour(self, name: str, opacity: float = 1.0) -> QColor:
        colour = QColor(getattr(self.colours, name))
        colour.setAlphaF(opacity)
        return colour


LOOK = Look()


def em_for(width: int, height: int) -> int:
    """Give the text size for a window. It grows a little slower, so that charts gain most."""
    scale = min(width / _SMALLEST_WINDOW[0], height / _SMALLEST_WINDOW[1])
    return max(_SMALLEST_EM - 1, int(_SMALLEST_EM * scale**0.9 + 0.4))


def palette() -> QPalette:
    role, made = QPalette.ColorRole, QPalette(LOOK.colour("field"), LOOK.colour("back"))
    for name, roles in {
        "text": (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        "card": (role.Base, role.ToolTipBase),
        "field": (role.AlternateBase,),
        "action": (role.Highlight,),
    }.items():
        for each in roles:
            made.setColor(each, LOOK.colour(name))
    made.setColor(role.HighlightedText, QColor("white"))
    made.setColor(role.PlaceholderText, LOOK.colour("muted", 0.75))
    return made


def style_sheet() -> str:
    """Fill in style.qss, where `$e15` stands for 1.5 times the text size."""
    sizes = {f"e{tenths}": f"{LOOK.px(tenths / 10)}px" for tenths in range(1, 40)}
    signals = {"alarm": ALARM, "caution": CAUTION, "go": GO, "ink": INK}
    sheet = Template(Path(__file__).with_name("style.qss").read_text(encoding="utf-8"))
    return sheet.substitute(sizes | signals | asdict(LOOK.colours), icons=ICONS.as_posix())
