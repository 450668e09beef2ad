"""The form for the minimum headway of a terminus."""

from functools import partial

from msgspec.structs import replace

from railcap_gui.analyses.terminus.settings import TerminusSettings
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import Choice, TextField
from railcap_gui.ui.widgets.settings import SettingsForm

_CHOICES = {"origin": "From", "destination": "To", "train_class": "Class"}


class TerminusForm(SettingsForm):
    def __init__(self, session: Session) -> None:
        super().__init__(session, TerminusSettings)
        if isinstance(length := self.fields["length_m"], TextField):
            length.setPlaceholderText("as the class")
        self.choices = {field: Choice() for field in _CHOICES}
        for row, (field, choice) in enumerate(self.choices.items()):
            self.form.insertRow(row, _CHOICES[field], choice)
            choice.activated.connect(partial(self._choose, field))

    def list_names(self) -> None:
        study, nodes = self._session.study, self._session.derived.net.nodes
        for field, choice in self.choices.items():
            names = [kind.name for kind in study.classes]
            if field != "train_class":
                ends = [n for n in nodes if (n.inbound if field == "origin" else n.outbound)]
                names = [getattr(row, field) for row in study.traffic]
                names += [n.end.group for n in ends if n.end] + sorted(n.name for n in ends)
            chosen = getattr(study.settings.get(TerminusSettings), field)
            choice.clear()
            for name in dict.fromkeys(["", *names, chosen]):
                choice.addItem(name or "as in the traffic", name)
            choice.setCurrentIndex(choice.findData(chosen))

    def _choose(self, field: str, index: int) -> None:
        settings = self._session.study.settings.get(TerminusSettings)
        changed = replace(settings, **{field: self.choices[field].itemData(index)})
        self._session.edit_settings(changed, "Change the trains of the terminus")
