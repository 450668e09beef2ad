"""A result's answer: a sentence, a few figures and the warnings. Its details fold away."""

from html import escape

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QFrame, QTextBrowser, QToolTip

from railcap_gui.analyses.result import MAIN_FIGURES, Result, Tone, format_value
from railcap_gui.caveat import Caveat, Weight
from railcap_gui.paint.theme import LIGHT, Theme, mixed
from railcap_gui.ui.widgets.plain import tooltip
from railcap_gui.wording import counted

_LISTED = 3
DETAILS = "details"


class Figures(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.result = Result("")
        self.outdated = False
        self.unfolded = False
        self._theme = LIGHT
        self.setOpenLinks(False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setMinimumWidth(200)
        flags = Qt.TextInteractionFlag
        self.setTextInteractionFlags(flags.TextSelectableByMouse | flags.LinksAccessibleByMouse)
        self.anchorClicked.connect(self._follow)

    def show_result(self, result: Result, theme: Theme, outdated: bool = False) -> None:
        self.result, self._theme, self.outdated = result, theme, outdated
        # Notes fold away behind figures. Where there are none, they may be all that is said.
        folds = bool(result.figures and (result.figures[MAIN_FIGURES:] or result.notes))
        whole = self.unfolded or not folds
        decisive = [one for one in result.warnings if one.weight is Weight.DECISIVE]
        parts = [
            self._title(folds),
            f"<p style='margin:2px 0 4px 0'>{escape(result.headline)}</p>" * bool(result.headline),
            self._not_carried(),
            *map(self._warning, decisive[:1]),
            self._figures(len(result.figures) if whole else MAIN_FIGURES),
            *map(self._warning, result.warnings[bool(decisive) :]),
            *(f"<p style='color:{theme.faint}'>{escape(n)}</p>" for n in result.notes if whole),
        ]
        position = self.verticalScrollBar().value()
        self.setHtml(f"<body style='color:{self._ink}'>{''.join(parts)}</body>")
        self.verticalScrollBar().setValue(position)

    @property
    def _ink(self) -> str:
        return self._theme.tones["neutral"] if self.outdated else self._theme.ink

    def _title(self, folds: bool) -> str:
        title = f"<b>{escape(self.result.title)}</b>{' (outdated)' * self.outdated}"
        if not folds:
            return title
        text, colour = "Less" if self.unfolded else "Details", self._theme.tones["accent"]
        link = f"<a href='{DETAILS}' style='color:{colour}'>{text}</a>"
        return (
            f"<table width='100%' cellspacing='0'><tr><td>{title}<td align='right'>{link}</table>"
        )

    def _banner(self, text: str, tone: Tone) -> str:
        theme = self._theme
        fill = mixed(theme.paper, theme.faint if self.outdated else theme.tones[tone], 0.16).name()
        look = "width='100%' cellpadding='2' style='margin-top:2px'"
        return f"<table {look} bgcolor='{fill}'><tr><td>{text}</table>"

    def _warning(self, caveat: Caveat) -> str:
        text = f"{escape(caveat.matter)} <i>{escape(caveat.remedy)}</i>"
        return self._banner(text, "neutral" if caveat.weight is Weight.SLIGHT else "warning")

    def _not_carried(self) -> str:
        if not (missing := self.result.not_carried):
            return ""
        lines = [f"<b>Not carried, and not in the figures: {counted(len(missing), 'row')}</b>"]
        lines += [escape(f"{name}: {why}") for name, why in missing[: len(missing) == 1]]
        if len(missing) > 1:
            names = ", ".join(name for name, _ in missing[:_LISTED])
            lines.append(escape(f"{names}{', …' * (len(missing) > _LISTED)} (see Not carried)"))
        return self._banner("<br>".join(lines), "bad")

    def _figures(self, count: int) -> str:
        rows = []
        for number, figure in enumerate(self.result.figures[:count]):
            value = escape(format_value(figure.value, figure.unit, figure.digits))
            value = f"<b>{value}</b>" if number < MAIN_FIGURES else value
            value = value if number else f"<span style='font-size:15pt'>{value}</span>"
            name = escape(figure.label) + ("" if figure.proved else " <i>(not proved)</i>")
            link = f"<a href='{number}' style='text-decoration:none; color:{self._ink}'>"
            wrap = "" if isinstance(figure.value, str) else "style='white-space:nowrap'"
            cells = (
                f"<td valign='middle'>{link}{name}</a><td align='right' {wrap}>{link}{value}</a>"
            )
            rows.append(f"<tr>{cells}</tr>")
        return f"<table width='100%' cellspacing='0' cellpadding='1'>{''.join(rows)}</table>"

    def _follow(self, url: QUrl) -> None:
        if url.toString() == DETAILS:
            self.unfolded = not self.unfolded
            self.show_result(self.result, self._theme, self.outdated)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            anchor = self.anchorAt(event.pos())
            hint = self.result.figures[int(anchor)].hint if anchor.isdigit() else ""
            QToolTip.showText(event.globalPos(), tooltip(hint), self)
            return True
        return super().viewportEvent(event)
