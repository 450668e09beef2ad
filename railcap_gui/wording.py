"""Counts and lists, as sentences give them."""

from collections.abc import Iterable, Sequence


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def listed(names: Sequence[str], most: int = 8) -> str:
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def nearest(name: str, known: Iterable[str]) -> str:
    """The end of a sentence about a name that is not known."""
    from difflib import get_close_matches

    folded = {other.casefold(): other for other in known}
    close = get_close_matches(name.casefold(), folded, n=1, cutoff=0)
    return f'; the nearest name is "{folded[close[0]]}"' if close else ""


def tracks_text(names: Sequence[str]) -> str:
    return f"track{'s' * (len(names) > 1)} {listed(names)}"


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the names within as they are."""
    return text[:1].upper() + text[1:]
