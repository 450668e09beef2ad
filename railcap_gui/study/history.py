"""Undo and redo."""

from dataclasses import dataclass, replace

from railcap_gui.study.model import Study


@dataclass(frozen=True, slots=True)
class Edit:
    name: str
    study: Study
    alternative: int
    """Where the edit was made, so that undoing it can show it."""
    merge_key: str = ""


class History:
    """Undo as a list of studies. They share all that an edit left alone."""

    def __init__(self, study: Study) -> None:
        self._steps = [Edit("", study, study.alternatives[0].id)]
        self._position = 0

    @property
    def study(self) -> Study:
        return self._steps[self._position].study

    def push(self, step: Edit) -> None:
        """Edits in a row with one merge key, such as nudges, are undone together."""
        at_tip = self._position == len(self._steps) - 1
        if at_tip and step.merge_key and step.merge_key == self._steps[-1].merge_key:
            self._position -= 1
        self._position += 1
        self._steps[self._position :] = [step]

    def seal(self) -> None:
        """Keeps the next step from merging with the last."""
        self._steps[-1] = replace(self._steps[-1], merge_key="")

    def amend(self, study: Study) -> None:
        """Replaces the present study without making a step."""
        self._steps[self._position] = replace(self._steps[self._position], study=study)

    @property
    def undo_name(self) -> str | None:
        return self._steps[self._position].name if self._position else None

    @property
    def redo_name(self) -> str | None:
        following = self._steps[self._position + 1 : self._position + 2]
        return following[0].name if following else None

    def undo(self) -> Edit | None:
        """Returns the step that was undone."""
        if self.undo_name is None:
            return None
        self._position -= 1
        return self._steps[self._position + 1]

    def redo(self) -> Edit | None:
        if self.redo_name is None:
            return None
        self._position += 1
        return self._steps[self._position]
