"""A design's name, and its reason in a sentence."""

from collections.abc import Sequence

from railcap_gui.design.changes.model import Change, Wording
from railcap_gui.wording import listed

_MOST_CLAUSES = 3
_NUMBERS = ("two", "three", "four", "five", "six", "seven", "eight", "nine")


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _noun(change: Change) -> str:
    """What it is counted as."""
    noun = change.wording.noun
    return "moved signal" if noun.startswith("move of") else noun


def _groups(changes: Sequence[Change]) -> dict[str, list[Wording]]:
    """Signals come last, as the smallest work."""
    found: dict[str, list[Wording]] = {}
    for change in sorted(changes, key=lambda change: (change.kind == "signal", change.at)):
        found.setdefault(_noun(change), []).append(change.wording)
    return found


def _counted(count: int, noun: str) -> str:
    number = _NUMBERS[count - 2] if 2 <= count < len(_NUMBERS) + 2 else count
    return noun if count == 1 else f"{number} {noun}s"


def name_of(changes: Sequence[Change]) -> str:
    if not changes:
        return "As it is"
    if len(changes) == 1:
        return _capital(f"{changes[0].wording.noun} {changes[0].wording.where}")
    return _capital(listed([_counted(len(own), noun) for noun, own in _groups(changes).items()], 3))


def phrase_of(changes: Sequence[Change]) -> str:
    """Its name as part of a sentence."""
    if len(changes) == 1:
        return f"a {changes[0].wording.noun} {changes[0].wording.where}"
    groups = _groups(changes).items()
    return listed(["a " * (len(own) == 1) + _counted(len(own), noun) for noun, own in groups], 3)


def reason_of(changes: Sequence[Change]) -> str:
    if not changes:
        return "Nothing needs to be built."
    groups = list(_groups(changes).items())
    clauses = [_clause(noun, own) for noun, own in groups[:_MOST_CLAUSES]]
    if more := sum(len(own) for _, own in groups[_MOST_CLAUSES:]):
        clauses.append(
            f"and there {'is one more change' if more == 1 else f'are {more} more changes'}"
        )
    return _capital("; ".join(clauses)) + "."


def _clause(noun: str, own: Sequence[Wording]) -> str:
    first = own[0]
    if len(own) == 1:
        article = "the" if first.where.startswith("of track") or noun == "removal" else "a"
        verb = first.verb_alone or f"{first.verb}s"
        return f"{article} {first.noun} {first.where} {verb} {first.rest}"
    wheres = list(dict.fromkeys(one.where for one in own))
    lead = wheres[0].split()[0]
    if len(wheres) > 3 or any(where.split()[0] != lead for where in wheres):
        place = ""
    else:
        place = f" {lead} {listed([where.partition(' ')[2] for where in wheres])}"
    if noun == "moved signal":
        noun, place = "signal", f" moved{place}"
    rests = list(dict.fromkeys(one.rest for one in own if one.verb == first.verb))
    rest = " and ".join(rests) if len(rests) < 3 else f"{rests[0]} and {len(rests) - 1} more"
    return f"{_counted(len(own), noun)}{place} {first.verb} {rest}"
