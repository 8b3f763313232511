"""Read the nodes and edges of a GraphML file, each with its line."""

import codecs
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from shunter.errors import InputError
from shunter.tables.files import read_bytes

MOST_BYTES = 16 * 2**20


@dataclass
class Element:
    kind: str
    """Either "node" or "edge"."""
    line: int
    values: dict[str, str] = field(default_factory=dict)
    """Its XML attributes, and its data under the names that the file's keys give them."""


def read_graphml(path: Path) -> list[Element]:
    raw = read_bytes(path, MOST_BYTES)
    # An editor that saves as UTF-16 leaves the declaration as it was.
    encoding = "UTF-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else None
    parser = expat.ParserCreate(encoding, namespace_separator=" ")
    elements: list[Element] = []
    names: dict[str, str] = {}
    text: list[str] = []
    defaults: dict[str, str] = {}
    key = ""

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal key
        text.clear()
        match tag.rpartition(" ")[2]:
            case "key":
                key = attributes.get("id", "")
                names[key] = attributes.get("attr.name", "")
            case "node" | "edge" as kind:
                elements.append(Element(kind, parser.CurrentLineNumber, defaults | attributes))
            case "data":
                key = attributes.get("key", "")

    def end(tag: str) -> None:
        if tag.rpartition(" ")[2] == "data" and elements:
            elements[-1].values[names.get(key, key)] = "".join(text).strip()
        elif tag.rpartition(" ")[2] == "default":
            defaults[names.get(key, key)] = "".join(text).strip()

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text.append
    try:
        parser.Parse(raw, True)
    except expat.ExpatError as error:
        raise InputError(
            f"{path} line {error.lineno}: is not valid XML ({expat.ErrorString(error.code)})"
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"{path} line 1: its encoding cannot be read; save it as UTF-8") from None
    return elements
