"""What every result owes its reader."""

import ast
import pickle
import re
from dataclasses import replace
from pathlib import Path

import pytest

import railcap_gui
from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.result import Result, format_value
from railcap_gui.caveat import Caveat, Weight
from railcap_gui.progress import no_progress
from railcap_gui.study.model import Study
from tests.operations.plans import both_ways, hurried, single_line


@pytest.mark.parametrize("key", analyses())
def test_it_leads_with_a_sentence_and_explains_each_figure(key):
    study = replace(Study.of(single_line(6000, [3000]), "Test"), traffic=both_ways("Maglev"))
    result = analyses()[key].run(hurried(study).inputs(study.alternatives[0]), no_progress)
    assert re.fullmatch(r"[A-Z0-9].*\.", result.headline)
    assert [figure.label for figure in result.figures if not figure.hint] == []
    assert any("Maglev" in warning for warning in result.warnings[:2])
    assert all(warning.remedy for warning in result.warnings)


def test_warnings_are_ranked_and_given_once_also_from_another_process():
    slight, decisive = Caveat("a.", "b.", Weight.SLIGHT), Caveat("c.", "d.", Weight.DECISIVE)
    sent = pickle.loads(pickle.dumps([slight, decisive, slight]))
    assert Result("", warnings=sent).as_json()["warnings"] == ["c. d.", "a. b."]


def test_a_cost_is_rounded_to_its_first_digits():
    assert format_value(23_429_305.0, "EUR", -5) == "23,400,000 EUR"


def test_only_the_command_line_names_its_flags():
    root, found = Path(railcap_gui.__file__).parent, []
    for path in root.rglob("*.py"):
        source, part = path.read_text("utf-8"), path.relative_to(root).parts[0]
        if part in ("cli", "qtcheck.py", "bundled.py") or "--" not in source:
            continue
        nodes = list(ast.walk(ast.parse(source)))
        flags = (n.value for n in nodes if isinstance(n, ast.keyword) and n.arg == "flag")
        allowed = {id(part) for value in flags for part in ast.walk(value)}
        texts = (n.value for n in nodes if isinstance(n, ast.Constant) and id(n) not in allowed)
        found += [text for text in texts if re.search(r"(^|[ (])--[a-z]", str(text))]
    assert found == []
