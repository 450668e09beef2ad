"""A form for the titled fields of a settings section. Each change is an undoable step."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

import msgspec
from msgspec import inspect
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from railcap_gui.settings import Section, Setting, titled_settings
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import Choice, TextField, number_in, number_text
from railcap_gui.ui.widgets.plain import label, tooltip


def form_on(parent: QWidget) -> QFormLayout:
    form = QFormLayout(parent)
    form.setContentsMargins(0, 0, 0, 0)
    form.setVerticalSpacing(4)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form


class SettingsForm(QWidget):
    """Shows yes/no, choices, text and numbers (blank for None). `fields` has them by name."""

    def __init__(
        self,
        session: Session,
        kind: type[Section],
        only: Collection[str] = (),
        wording: Mapping[Any, str] | None = None,
    ) -> None:
        super().__init__()
        self._session = session
        self._kind = kind
        self.fields: dict[str, QWidget] = {}
        self.form = form_on(self)
        for setting in titled_settings(kind):
            field = (
                self._field(setting, wording or {}) if setting.name in only or not only else None
            )
            if field is None:
                continue
            field.setToolTip(tooltip(setting.description))
            self.fields[setting.name] = field
            if isinstance(field, QCheckBox):
                self.form.addRow(field)
            else:
                name = label(setting.title)
                name.setToolTip(field.toolTip())
                self.form.addRow(name, field)
        session.edited.connect(self._show)
        self._show()

    def _field(self, setting: Setting, wording: Mapping[Any, str]) -> QWidget | None:
        kind = _without_none(setting.type)
        if isinstance(kind, inspect.BoolType):
            box = QCheckBox(setting.title)
            box.clicked.connect(lambda on: self._set(setting, on))
            return box
        if isinstance(kind, inspect.LiteralType):
            choice = Choice()
            for value in kind.values:
                choice.addItem(wording.get(value, str(value).replace("_", " ")), value)
            choice.activated.connect(lambda _: self._set(setting, choice.currentData()))
            return choice
        if isinstance(kind, inspect.IntType | inspect.FloatType | inspect.StrType):
            text = TextField()
            text.entered.connect(partial(self._enter, setting))
            return text
        return None

    def _enter(self, setting: Setting, text: str) -> None:
        kind = _without_none(setting.type)
        value: object = text
        try:
            if not text and kind is not setting.type:
                value = None
            elif isinstance(kind, inspect.IntType | inspect.FloatType):
                least = next((v for v in (kind.ge, kind.gt) if v is not None), -1e300)
                most = next((v for v in (kind.le, kind.lt) if v is not None), 1e300)
                number = number_in(text, least, most)
                if number in (kind.gt, kind.lt):
                    raise ValueError(f"it cannot be {number:g}")
                if isinstance(kind, inspect.IntType) and not number.is_integer():
                    raise ValueError("it must be a whole number")
                value = int(number) if isinstance(kind, inspect.IntType) else number
        except ValueError as error:
            self._refuse(setting, error)
        else:
            self._set(setting, value)

    def _set(self, setting: Setting, value: object) -> None:
        values = msgspec.to_builtins(self._session.study.settings.get(self._kind))
        try:
            section = msgspec.convert(values | {setting.name: value}, self._kind)
        except msgspec.ValidationError as error:
            self._refuse(setting, error)
        else:
            self._session.edit_settings(section, f"Change {setting.title.lower()}")

    def _refuse(self, setting: Setting, error: Exception) -> None:
        self._session.say(f"{setting.title} was not changed: {error}.")
        self._show()

    def _show(self) -> None:
        section = self._session.study.settings.get(self._kind)
        for name, field in self.fields.items():
            value = getattr(section, name)
            if isinstance(field, QCheckBox):
                field.setChecked(bool(value))
            elif isinstance(field, Choice):
                field.setCurrentIndex(field.findData(value))
            elif isinstance(field, TextField):
                field.setText(value if isinstance(value, str) else number_text(value))


def _without_none(kind: inspect.Type) -> inspect.Type:
    if isinstance(kind, inspect.UnionType):
        kind = next(t for t in kind.types if not isinstance(t, inspect.NoneType))
    return kind.type if isinstance(kind, inspect.Metadata) else kind
