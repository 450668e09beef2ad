"""The widgets' colours and icons, to match the drawing's theme."""

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer

from railcap_gui.bundled import RESOURCES
from railcap_gui.paint.theme import DARK, Theme, ink_on, mixed


def palette(theme: Theme) -> QPalette:
    dark = theme is DARK
    window = mixed(theme.paper, theme.ink, 0.07 if dark else 0.05)
    made = QPalette(mixed(theme.paper, theme.ink, 0.14 if dark else 0.04), window)
    role = QPalette.ColorRole
    texts = (role.WindowText, role.Text, role.ButtonText)
    for roles, colour in (
        ((*texts, role.ToolTipText), QColor(theme.ink)),
        ((role.Base, role.ToolTipBase), QColor(theme.paper)),
        ((role.AlternateBase,), mixed(theme.paper, theme.ink, 0.035)),
        ((role.PlaceholderText,), QColor(theme.faint)),
        ((role.Highlight, role.Link, role.Accent), QColor(theme.tones["accent"])),
        ((role.HighlightedText,), ink_on(QColor(theme.tones["accent"]))),
    ):
        for one in roles:
            made.setColor(one, colour)
    for one in texts:
        made.setColor(QPalette.ColorGroup.Disabled, one, mixed(window, theme.ink, 0.42))
    return made


def style_sheet(theme: Theme) -> str:
    """Qt outlines a box with a darker shade of the window, which cannot be seen on a dark one."""
    boxes = "QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked"
    look = f"border: 1px solid {theme.faint}; background: {theme.paper}; width: 12px; height: 12px"
    return f"{boxes} {{ {look} }}" if theme is DARK else ""


def icon(name: str, theme: Theme) -> QIcon:
    """Empty if there is no icon of this name."""
    path = RESOURCES / "icons" / f"{name}.svg"
    made = QIcon()
    if path.is_file():
        text = path.read_text(encoding="utf-8").replace("currentColor", theme.ink)
        renderer = QSvgRenderer(QByteArray(text.encode()))
        for size_px in (24, 48, 72):
            picture = QPixmap(size_px, size_px)
            picture.fill(Qt.GlobalColor.transparent)
            with QPainter(picture) as painter:
                renderer.render(painter)
            made.addPixmap(picture)
    return made
