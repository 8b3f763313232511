"""From bytes to text. Unicode shows itself; any other encoding is a guess, and the user is told of it."""

import codecs
import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from string import ascii_letters

from shunter.errors import InputError, InputWarning

GUESSED = "Text that is not Unicode is read in the likeliest encoding; if that garbles it, save it as UTF-8"

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "UTF-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "UTF-16"),
    ((codecs.BOM_UTF8,), "UTF-8"),
)
_ACCENT_IN_UTF8 = re.compile(rb"(?<=[A-Za-z])\xc3[\x80-\x9e\xa1-\xbf]|\xc3[\x80-\x9e\xa1-\xbf][a-z]")
_FROM_AN_ACCENT = re.compile(rb"[\x80-\xff][@-{}~\x80-\xff]{0,60}")
_WESTERN = "Windows-1252"
_LEGACY = (
    *(f"Windows-{number}" for number in (1252, 1250, 1251, *range(1253, 1258))),
    *("MacRoman", "cp850", "ISO-8859-2", "KOI8-R", "cp932", "GB18030", "cp949", "Big5"),
)
_BALTIC = "Windows-1257"
"""The detector often takes Scandinavian names for it."""
_GARBLE = re.compile(r"\?|aC|[Aa][xX]|[xX][Aa]|[aAcC]\$+[ac]|\$\$|[cC]{4}|(?<!\S)[xX](?!\S)")
"""What a wrong encoding makes of a word, in the letters of `_shape`."""
_RARE_IN_THE_WEST = re.compile(r"[ÝýþÐðŽžšŸ¹¼¾]|[£³¦±¶¿][^\W\d]|ñ\b|õ(?!e)|[ºª][a-z]")


def decode(source: str, content: bytes, legacy: str | None = None) -> str:
    """The text of a file. If it is not Unicode it is read as `legacy`; without that, a guess is announced."""
    encoding = _unicode_form(content) or legacy
    if encoding in (None, legacy, "UTF-8") and b"\0" in content:
        raise _not_text(source, content.count(b"\n", 0, content.index(0)) + 1)
    if encoding is None:
        encoding, reading = guess_encoding([content])
        warnings.warn(InputWarning(f"{GUESSED}. {source}: {reading}"), stacklevel=2)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{source} line {line}: byte 0x{content[error.start]:02X} does not fit the file's encoding, "
            f"{encoding}; retype the character and save the file as UTF-8"
        ) from None
    if "\0" in text:
        raise _not_text(source, text.count("\n", 0, text.index("\0")) + 1)
    return text.removeprefix("\ufeff")


def _not_text(source: str, line: int) -> InputError:
    return InputError(f"{source} line {line}: not text; the file is damaged, or is of another kind")


def is_unicode(content: bytes) -> bool:
    return _unicode_form(content) is not None


def guess_encoding(contents: Iterable[bytes]) -> tuple[str, str]:
    """One encoding for files that belong together, so that a name is the same in all, and words that show it.

    The detector sees only the words with accents, since the rest of a table is mostly numbers and codes.
    A few names are little to go on, so it chooses among the encodings that garble them least, and it must
    have a clear reason to pass over the commonest one.
    """
    import chardet

    found = (word for content in contents for word in _accented_words(content))
    sample = b" ".join(islice(dict.fromkeys(found), 1_000))
    guesses = chardet.detect_all(sample + b" ", ignore_threshold=True, include_encodings=_LEGACY)
    likelihood = {codecs.lookup(it["encoding"]).name: it["confidence"] for it in guesses if it["encoding"]}

    def merit(encoding: str) -> tuple[int, float]:
        text, likely = sample.decode(encoding, "replace"), likelihood.get(codecs.lookup(encoding).name, 0)
        garbled = len(_GARBLE.findall("".join(map(_shape, text))))
        if encoding == _WESTERN:
            return -garbled - len(_RARE_IN_THE_WEST.findall(text)), 2.5 * likely + 0.015
        return -garbled, 0.75 * likely if encoding == _BALTIC else likely

    encoding = max(_LEGACY, key=merit)
    words = sample.decode(encoding, "replace").split()[:3]
    shown = ", ".join(f'"{word}"' for word in words if word.isprintable())
    return encoding, f"assumed {encoding}" + (f", which gives {shown}" if shown else "")


def _accented_words(content: bytes) -> Iterator[bytes]:
    """The first few thousand words that hold a byte outside ASCII."""
    for rest in islice(_FROM_AN_ACCENT.finditer(content), 5_000):
        before = content[max(0, rest.start() - 30) : rest.start()]
        yield before[len(before.rstrip(ascii_letters.encode())) :] + rest[0]


@cache
def _shape(character: str) -> str:
    """`a` for a plain letter, `c` for an accented one, `x` for another script's and `$` for a sign.

    Capitals stay capitals, and `?` is what no name holds.
    """
    name = unicodedata.name(character, "?")
    if name.startswith(("?", "BOX", "REPLACEMENT", "HALFWIDTH")):
        return "?"
    if name.startswith(("CJK", "HANGUL", "HIRAGANA", "KATAKANA")):
        return "-"
    if not character.isalpha() or "ORDINAL" in name:
        return " " if character.isspace() else "-" if character in "_\u2013\u2014\u2019" else "$"
    letter = "a" if character.isascii() else "c" if name.startswith("LATIN") else "x"
    return letter.upper() if character.isupper() else letter


def _unicode_form(content: bytes) -> str | None:
    for marks, encoding in _MARKS:
        if content.startswith(marks):
            return encoding
    start = content[:400]
    for offset, encoding in enumerate(("UTF-16BE", "UTF-16LE")):
        if start[offset::2].count(0) > len(start) // 4:
            return encoding
    try:
        content.decode()
    except UnicodeDecodeError:
        # A file that mixes two encodings would have some names garbled by either, so it is refused as UTF-8.
        return "UTF-8" if any(map(_ACCENT_IN_UTF8.search, _accented_words(content))) else None
    return "UTF-8"
