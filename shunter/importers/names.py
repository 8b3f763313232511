"""Names as people type them: case, accents and punctuation do not tell two apart."""

import unicodedata

# Unicode does not take these apart into a letter and an accent.
_PLAIN = str.maketrans(dict(zip("øłđðħ\u0131", "olddhi", strict=True)) | {"æ": "ae", "œ": "oe", "þ": "th"})
_WRITTEN_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})


def folded(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold()).translate(_PLAIN)
    return " ".join(
        "".join(c if c.isalnum() else " " for c in letters if not unicodedata.combining(c)).split()
    )


def spellings(name: str) -> set[str]:
    """Folded, with `Köln` as both `koln` and `koeln`."""
    return {folded(name), folded(unicodedata.normalize("NFC", name.casefold()).translate(_WRITTEN_OUT))}
