"""The answer for the layout in view. Each finding lights its place, and leads to its evidence."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QVBoxLayout, QWidget

from railcap_gui.analyses.result import Result
from railcap_gui.caveat import ranked
from railcap_gui.design import overview
from railcap_gui.design.comparison.entries import VERDICT_KEYS, Outcome
from railcap_gui.design.search import DESIGN
from railcap_gui.design.search.settings import DesignSettings
from railcap_gui.design.target import TargetSettings
from railcap_gui.ui.panel import Panel, scrolling
from railcap_gui.ui.panels.overview.card import Card
from railcap_gui.ui.result_store import Question
from railcap_gui.ui.run_queue import RunQueue
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.plain import label, tooltip
from railcap_gui.ui.widgets.settings import SettingsForm
from railcap_gui.wording import counted

_LINKS = {
    "plan": "Plan",
    "capacity": "Capacity",
    "delays": "Delays",
    "locking": "Locking",
    overview.DESIGN: "Design",
    overview.TRAFFIC: "Traffic",
}
_WORKING, _OUTDATED = "Working it out…", "outdated"


class OverviewPanel(Panel):
    """It asks for nothing but designs: the `RunQueue` works the rest out while the user pauses."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.queue = RunQueue.of(session)
        self.cards = [Card() for _ in range(4)]
        self.next = Card()
        self.warning = label(wrap=True)
        self.target = SettingsForm(session, TargetSettings)
        self.target.setFixedWidth(220)
        content, foot = QWidget(), QHBoxLayout()
        grid = QGridLayout(content)
        for column, card in enumerate(self.cards):
            grid.addWidget(card, 0, column)
            grid.setColumnStretch(column, 1)
        foot.addWidget(self.warning, 1)
        foot.addWidget(self.target)
        grid.addWidget(self.next, 1, 0, 1, 4)
        grid.addLayout(foot, 2, 0, 1, 4)
        grid.setRowStretch(0, 1)
        grid.setContentsMargins(6, 6, 6, 4)
        frame = QVBoxLayout(self)
        frame.setContentsMargins(0, 0, 0, 0)
        frame.addWidget(scrolling(content))
        for card in (*self.cards, self.next):
            card.pointed.connect(partial(self._point, card))
            card.clicked.connect(partial(self._light, card))
            card.link.clicked.connect(partial(self._open, card))
        self.queue.changed.connect(self._refresh_if_shown)
        session.results.progressed.connect(self._refresh_if_shown)
        session.display.theme_changed.connect(self._refresh_if_shown)
        self._offered: object = None
        self._wants_design = False

    @property
    def keys(self) -> Sequence[str]:
        return VERDICT_KEYS

    def refresh(self) -> None:
        session, theme = self.session, self.session.display.theme
        target, entry = (
            session.study.settings.get(TargetSettings),
            self.queue.entry(session.alternative),
        )
        outcomes = {key: one for key, one in entry.outcomes.items() if key in VERDICT_KEYS}
        states = dict.fromkeys(entry.outdated, _OUTDATED)
        states |= {key: _WORKING for key in VERDICT_KEYS if key not in outcomes}
        for key in VERDICT_KEYS:
            if interim := self.queue.interim(session.alternative, key):
                outcomes[key], states[key] = interim, "so far"
        self._wants_design = not states.keys() & set(VERDICT_KEYS) and overview.needs_design(
            outcomes, target
        )
        if designs := self._designs():
            outcomes[overview.DESIGN] = designs
        found = overview.findings(outcomes, target)
        if step := overview.first_step(session.inputs):
            outcomes, states = {}, {}
            locking = entry.outcomes.get("locking")
            found = [overview.track_alone(locking)] if isinstance(locking, Result) else []
        else:
            step = overview.next_step(outcomes, target)
        for number, card in enumerate(self.cards):
            card.setVisible(number < len(found))
        for card, finding in zip(self.cards, found, strict=False):
            state = states.get(finding.evidence, "")
            card.show_finding(finding, _LINKS.get(finding.evidence, ""), theme, state)
        state = states.get("capacity", "" if step.answer else _WORKING)
        if session.results.work_for(self):
            state = "Searching for what to build…"
        self.next.show_finding(step, _LINKS.get(step.evidence, ""), theme, state)
        self._show_warnings(outcomes)
        places = {one.place.title: one.place for one in (*found[2:3], *found, step) if one.place}
        offered = list(map(id, places.values())), states.get("capacity") == _OUTDATED
        if offered != self._offered or len(places) != len(session.display.offers):
            self._offered = offered
            self.offer(places, offered[1])

    def _designs(self) -> Outcome | None:
        """The best so far, while the search goes on."""
        store = self.session.results
        if self._wants_design:
            question = Question(DESIGN, overview.for_design(self.session.inputs))
            return store.outcome(question) or store.ask(question, self).interim
        store.withdraw(self)
        return None

    def _show_warnings(self, outcomes: dict[str, Outcome]) -> None:
        results = (one for one in outcomes.values() if isinstance(one, Result))
        found = ranked([*self.session.inputs.warnings(), *(w for r in results for w in r.warnings)])
        more = f" ({counted(len(found) - 1, 'more warning')})" * (len(found) > 1)
        self.warning.setText(f"⚠ {found[0]}{more}" if found else "")
        self.warning.setToolTip(tooltip("\n\n".join(found)))

    def _point(self, card: Card, inside: bool) -> None:
        self.session.display.hover(card.finding.place if inside else None)

    def _light(self, card: Card) -> None:
        self.session.display.highlight(card.finding.place)

    def _open(self, card: Card) -> None:
        if card is self.next and self._wants_design:  # So that the panel shows the same search.
            aimed = overview.for_design(self.session.inputs).settings.get(DesignSettings)
            self.session.edit_settings(aimed)
        self.session.display.evidence_wanted.emit(card.finding.evidence)

    def hideEvent(self, event: QHideEvent) -> None:
        self._offered = None
        self.session.results.withdraw(self)
