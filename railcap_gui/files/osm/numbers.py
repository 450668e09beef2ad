"""Platform numbers and station names, as mappers of different countries write them."""

import re

from railcap_gui.files.map_tags import Tags, label

_WORD = (
    "gleis|gl\\.|bahnsteig|steig|platform|track|voie|quai|binario?|marciapiede|spoor|perron|peron"
    "|sporen|tory?|kolej|nástupiště|vía|via|andén|spår|spor|raide|vágány|путь|платформа"
)
_NUMBER = r"(?:\d{1,3}[a-z]?|[a-z]\d{0,2})"
_AND = " (?:and|und|et|e|y|en|i) "
_IN_NAME = re.compile(
    rf"[\s,:(–-]*\b(?:{_WORD})[es]? ({_NUMBER}(?:(?: ?[;,/+&-] ?|{_AND}){_NUMBER})*)\)?$",
    re.IGNORECASE,
)
_WORD_FIRST = re.compile(rf"^(?:{_WORD})[es]? ", re.IGNORECASE)
_LIKE_A_NUMBER = re.compile(r"[^\W\d]|.{0,3}\d.{0,5}")
_CODE = re.compile(r"\d{5}")


def _split(text: str) -> list[str]:
    parts = re.split(rf"[;,/+&]|(?<=\d) ?- ?(?=\d)|{_AND}", text)
    return list(dict.fromkeys(filter(None, (_WORD_FIRST.sub("", p.strip()) for p in parts))))


def platform_numbers(tags: Tags) -> list[str]:
    """Of a platform or a stop position. Its `ref` may be the station's code instead."""
    refs = _split(label(tags, "ref"))
    in_name = _IN_NAME.search(label(tags, "name"))
    return (
        _split(label(tags, "local_ref"))
        or [ref for ref in refs if _LIKE_A_NUMBER.fullmatch(ref) and not _CODE.search(ref)]
        or _split(in_name[1] if in_name else "")
    )


def without_sector(number: str) -> str:
    """Parts of one platform are 1a and 1b, or 1A-C and 1D-E."""
    found = re.fullmatch(r"(\d+) ?[^\W\d]\D*", number)
    return found[1] if found else number


def station_name(tags: Tags) -> str:
    """The name without a platform's number: "Lyon Part-Dieu, voie A" is at "Lyon Part-Dieu"."""
    name = _IN_NAME.sub("", label(tags, "name"))
    return "" if name in platform_numbers(tags) else name
