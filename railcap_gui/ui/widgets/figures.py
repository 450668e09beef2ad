"""A result's figures, after what must be known to trust them."""

from html import escape

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QFrame, QTextBrowser, QToolTip

from railcap_gui.analyses.result import Result, format_value
from railcap_gui.paint.theme import Theme, mixed
from railcap_gui.ui.widgets.plain import tooltip
from railcap_gui.wording import counted

_LISTED = 3


class Figures(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.result = Result("")
        self.outdated = False
        self.setOpenLinks(False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setMinimumWidth(200)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

    def show_result(self, result: Result, theme: Theme, outdated: bool = False) -> None:
        self.result, self.outdated = result, outdated
        ink = theme.tones["neutral"] if outdated else theme.ink

        def banner(text: str, colour: str) -> str:
            fill = mixed(theme.paper, theme.faint if outdated else colour, 0.16).name()
            return f"<table width='100%' cellpadding='3' bgcolor='{fill}'><tr><td>{text}</table>"

        parts = [f"<b>{escape(result.title)}</b>{' (outdated)' if outdated else ''}"]
        parts += [f"<p style='margin:2px 0 4px 0'>{escape(result.headline)}</p>"] * bool(
            result.headline
        )
        if missing := result.not_carried:
            lines = [f"<b>Not carried, and not in the figures: {counted(len(missing), 'row')}</b>"]
            lines += [escape(f"{name}: {why}") for name, why in missing[: len(missing) == 1]]
            if len(missing) > 1:
                names = ", ".join(name for name, _ in missing[:_LISTED])
                lines.append(escape(f"{names}{', …' * (len(missing) > _LISTED)} (see Not carried)"))
            parts.append(banner("<br>".join(lines), theme.tones["bad"]))
        rows = []
        for number, figure in enumerate(result.figures):
            value = escape(format_value(figure.value, figure.unit, figure.digits))
            value = f"<b>{value}</b>" if number else f"<b style='font-size:16pt'>{value}</b>"
            name = escape(figure.label) + ("" if figure.proved else " <i>(not proved)</i>")
            link = f"<a href='{number}' style='text-decoration:none; color:{ink}'>{name}</a>"
            wrap = "" if isinstance(figure.value, str) else "style='white-space:nowrap'"
            rows.append(f"<tr><td valign='middle'>{link}<td align='right' {wrap}>{value}</tr>")
        figures = f"<table width='100%' cellpadding='1'>{''.join(rows)}</table>"
        warnings = "<br>".join(map(escape, result.warnings))
        warned = [banner(warnings, theme.tones["warning"])] if warnings else []
        # A few warnings go first; many would push the figures out of sight.
        if len(warnings) > 160:
            count = banner(
                f"{counted(len(result.warnings), 'warning')} below", theme.tones["warning"]
            )
            parts += [count, figures, *warned]
        else:
            parts += [*warned, figures]
        parts += [f"<p style='color:{theme.faint}'>{escape(note)}</p>" for note in result.notes]
        position = self.verticalScrollBar().value()
        self.setHtml(f"<body style='color:{ink}'>{''.join(parts)}</body>")
        self.verticalScrollBar().setValue(position)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            number = self.anchorAt(event.pos())
            hint = self.result.figures[int(number)].hint if number else ""
            QToolTip.showText(event.globalPos(), tooltip(hint), self)
            return True
        return super().viewportEvent(event)
