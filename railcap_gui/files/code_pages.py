"""Which code page a text is in, where it is not Unicode.

Statistical detectors need prose, and a table holds a few names. So each reading of those few words
gets a cost, roughly in bits, for how little it looks like one language, and the cheapest is taken.
"""

import codecs
import locale
import math
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NamedTuple

_LETTER_BITS = 4.5
_ODD_BITS = 5.0
_FOREIGN_BITS = 14.0
_SYSTEM_BONUS_BITS = 6.0
_MOST_WORDS = 300
_VOWELS = frozenset("aeiouyàáâãäåæèéêëìíîïòóôõöøùúûüýœěůąęőűăıāēīūėįų")
_TYPOGRAPHY = frozenset("\xa0–—„“”‚‘’«»°€§…№、。（）・")
# No second byte of a two-byte letter is a digit or one of these marks, so they part words in all.
_WORD = re.compile(rb"[\x40-\xff]+")

_WESTERN = ("äöüßé", "àâçéèêëîïôùûüœäö", "áéíóúñüàèòç", "àèéìòù", "áâãàçéêíóôõú", "åæøäöéü")
_CENTRAL = (
    *("áčďéěíňóřšťúůýžäöü", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "äöüßé",
)
_TURKISH = ("çğıöşüâ",)
_BALTIC = ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž")
# These have their commonest letters first.
_CYRILLIC = "оаеинтрсвклмдпуіяыгзбьчйхжшюцщъєїфэёјўґљњђћџ"
_GREEK = "αοιετνρσκςμπληυάόίέγδήωχθφύβώξζψϊϋΐΰ"
_HEBREW = "יוהרלתבנמאשקעדחפסכםןגטצזךףץ"
_ARABIC = "اليمورنةبتسدعقحكفهجطشصأخزىغإضثذئءظآؤپچژگک"


def _latin(alphabets: tuple[str, ...], text: str) -> float:
    """Where two code pages differ, one mostly has a vowel and the other a consonant."""
    text = text.replace("İ", "ı").lower()
    places = [i for i, letter in enumerate(text) if not letter.isascii()]
    oddness = 0.0
    for i in places:
        before, letter, after = text[i - 1], text[i], text[i + 1]
        beside_vowel = before in _VOWELS or after in _VOWELS
        if not letter.isalpha():
            continue
        if not before.isascii() and not after.isascii():
            oddness += 0.5
        if (letter in "ìòù" and after.isalpha()) or (letter == "õ" and after != "e"):
            oddness += 1  # Italian has these only at the end, and Portuguese only “õe”.
        elif before + letter == "iè" and after.isalpha() and after not in _VOWELS | {"k", "n"}:
            continue  # The one common pair of vowels here: Liège, Asnières.
        elif (letter in _VOWELS) == beside_vowel:
            oddness += 0.5 if beside_vowel else 0.75
    letters = [text[i] for i in places if text[i].isalpha()]
    strangers = min(sum(c not in alphabet for c in letters) for alphabet in alphabets)
    unbroken = sum(map(len, re.findall(r"(?<![a-z])\b[^\W\da-z]{2,}\b", text)))
    return _LETTER_BITS * len(letters) + _ODD_BITS * (oddness + 1.5 * strangers + unbroken / 2)


def _alphabet(by_frequency: str, text: str) -> float:
    ranks = (by_frequency.find(c.lower()) for c in text if c.isalpha() and not c.isascii())
    bits = sum(_FOREIGN_BITS if rank < 0 else 3.2 + rank / 7.5 for rank in ranks)
    inner_finals = len(re.findall(r"[ςםןךףץةى]\w", text))
    lone = len(re.findall(r"(?<= )[^\x00-\x7f](?= )", text))  # More likely “à” than a word.
    return bits + _FOREIGN_BITS * (_beside_latin(text) + inner_finals) + 2 * _ODD_BITS * lone


def _two_byte(codec: str, common: tuple[tuple[int, int, float], ...], text: str) -> float:
    """Each of these code pages has its everyday signs in a few ranges: (first, last, bits)."""
    signs = (c for c in text if c.isalpha() and not c.isascii())
    codes = (int.from_bytes(sign.encode(codec, "replace")) for sign in signs)
    # The extensions of these code pages put rare signs between the rows of the common ones.
    lowest = {"gbk": 0xA1, "cp949": 0xA1}.get(codec, 0x40)
    bits = sum(
        next((b for low, high, b in common if low <= code <= high and code & 0xFF >= lowest), 20.0)
        for code in codes
    )
    return bits + _ODD_BITS * _beside_latin(text)


def _beside_latin(text: str) -> int:
    return len(re.findall(r"[A-Za-z](?=[^\W\x00-\x7f])|[^\W\x00-\x7f](?=[A-Za-z])", text))


class CodePage(NamedTuple):
    name: str
    """As users know it, and as `bytes.decode` takes it."""
    script: str
    rarity_bits: float
    letter_bits: Callable[[str], float]
    languages: str = ""
    """Those for which Windows uses it."""


_JAPANESE = ((0x815B, 0x815B, 7.0), (0x829F, 0x8396, 8.0), (0x889F, 0x9872, 10.5))
CODE_PAGES = (
    CodePage("Windows-1252", "Western European", 0, partial(_latin, _WESTERN)),
    CodePage(
        "Windows-1250", "Central European", 0, partial(_latin, _CENTRAL), "cs sk pl hu sl hr bs ro"
    ),
    CodePage("Windows-1254", "Turkish", 1, partial(_latin, _TURKISH), "tr az"),
    CodePage("Windows-1257", "Baltic", 3, partial(_latin, _BALTIC), "lt lv et"),
    CodePage("Windows-1251", "Cyrillic", 1, partial(_alphabet, _CYRILLIC), "ru uk be bg mk sr kk"),
    CodePage("Windows-1253", "Greek", 2, partial(_alphabet, _GREEK), "el"),
    CodePage("Windows-1255", "Hebrew", 6, partial(_alphabet, _HEBREW), "he"),
    CodePage("Windows-1256", "Arabic", 5, partial(_alphabet, _ARABIC), "ar fa ur"),
    CodePage("CP850", "Western European, DOS", 3, partial(_latin, _WESTERN)),
    CodePage("CP852", "Central European, DOS", 4, partial(_latin, _CENTRAL)),
    CodePage("CP866", "Cyrillic, DOS", 5, partial(_alphabet, _CYRILLIC)),
    CodePage("KOI8-R", "Cyrillic, Unix", 7, partial(_alphabet, _CYRILLIC)),
    CodePage("Mac-Roman", "Western European, Mac", 5, partial(_latin, _WESTERN)),
    CodePage(
        "GBK", "Simplified Chinese", 2, partial(_two_byte, "gbk", ((0xB0A1, 0xD7F9, 10.5),)), "zh"
    ),
    CodePage(
        "CP950", "Traditional Chinese", 4, partial(_two_byte, "cp950", ((0xA440, 0xC67E, 11.0),))
    ),
    CodePage("CP932", "Japanese", 3, partial(_two_byte, "cp932", _JAPANESE), "ja"),
    CodePage("CP949", "Korean", 4, partial(_two_byte, "cp949", ((0xB0A1, 0xC8FE, 9.5),)), "ko"),
)


def likeliest(data: bytes, names: Iterable[str] = ()) -> Iterator[str]:
    """The code pages that can read the first words, best first. `names` may occur in the text."""
    foreign = (word[0] for word in _WORD.finditer(data[: 2**22]) if not word[0].isascii())
    sample = b" %b " % b" ".join(islice(dict.fromkeys(foreign), _MOST_WORDS))
    known, system = _words(" ".join(names)), system_code_page()
    costs = {}
    for page in CODE_PAGES:
        with suppress(UnicodeDecodeError):
            text = sample.decode(page.name)
            bits = page.rarity_bits + page.letter_bits(text) + _other_bits(text)
            bits -= _SYSTEM_BONUS_BITS * (codecs.lookup(page.name).name == system)
            costs[page.name] = -len(known & _words(text)), bits
    return iter(sorted(costs, key=costs.__getitem__))


def system_code_page() -> str:
    """The one that a spreadsheet on this computer would have written, as `codecs` names it."""
    with suppress(ValueError, LookupError):
        if sys.platform == "win32":
            return codecs.lookup(locale.getencoding()).name
        language = (locale.getlocale()[0] or "").partition("_")[0]
        for page in CODE_PAGES:
            if language in page.languages.split():
                return codecs.lookup(page.name).name
    return ""


def _words(text: str) -> set[str]:
    words = re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", text))
    return {word.casefold() for word in words if not word.isascii()}


def _other_bits(text: str) -> float:
    """What is odd in any language: symbols, above all within a word, and capitals within one."""
    bits = []
    for before, sign, after in zip(text, text[1:], text[2:], strict=False):
        if sign.isascii():
            bits.append(_LETTER_BITS)
        elif not sign.isalpha():
            within = before.isalpha() and after.isalpha() and sign not in "\xa0’–・"
            bits.append((7.0 if sign in _TYPOGRAPHY else _FOREIGN_BITS) + _FOREIGN_BITS * within)
        if sign.isupper() and not (before + sign).isascii():
            bits.append(10.0 if before.islower() else 8.0 * after.islower() * before.isupper())
            bits.append(0.5 * before.isupper())
        elif sign.islower() and not (before + sign).isascii() and before == " ":
            bits.append(2.0)  # Names start with a capital.
    return math.fsum(bits)
