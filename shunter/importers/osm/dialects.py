"""Overpass's answers and an editor's saved files, rewritten as plain OpenStreetMap objects for osmium.

Overpass may give a way's places in the way itself, with or without the ids of its nodes, and may list an
object twice, once without its tags. An editor keeps what the user has deleted, and only marks it.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import count
from typing import IO, Any
from xml.etree import ElementTree

import orjson

Element = dict[str, Any]
"""In the form of Overpass's JSON."""

_SIGNS = re.compile(rb"action\s*=\s*.delete|<center|<remark|<nd\s[^>]*lat\s*=|Overpass|^\xff\xfe|^\xfe\xff")
_CHUNK = 2**20


def is_dialect(xml: IO[bytes]) -> bool:
    """Whether the file may hold something that osmium would refuse or pass over."""
    text = b""
    while chunk := xml.read(_CHUNK):
        if _SIGNS.search(text := text[-200:] + chunk):
            return True
    return False


def json_elements(stream: IO[bytes]) -> Iterator[Element]:
    answer = orjson.loads(stream.read().removeprefix(b"\xef\xbb\xbf"))
    if "elements" not in answer:
        raise ValueError('this JSON has no "elements"; export Overpass\'s raw data, and not GeoJSON')
    _require_whole(answer.get("remark", ""))
    yield from answer["elements"]


def xml_elements(stream: IO[bytes]) -> Iterator[Element]:
    for _, found in ElementTree.iterparse(stream):
        if found.tag == "remark":
            _require_whole(found.text or "")
        elif found.tag in ("node", "way", "relation"):
            yield {
                **found.attrib,
                **_course(found),
                "type": found.tag,
                "tags": {tag.attrib["k"]: tag.get("v", "") for tag in found.iterfind("tag")},
                "members": [{**member.attrib, **_course(member)} for member in found.iterfind("member")],
                "center": next((centre.attrib for centre in found.iterfind("center")), None),
            }
            found.clear()


def _course(way: ElementTree.Element) -> Element:
    nodes = way.findall("nd")
    return {"nodes": [nd.get("ref") for nd in nodes], "geometry": [dict(nd.attrib) for nd in nodes]}


def _require_whole(remark: str) -> None:
    if "error" in remark:
        raise ValueError(f"Overpass gave up with {remark.strip()[:200]!r}")


def as_opl(elements: Iterable[Element]) -> bytes:
    """OPL is osmium's own text format."""
    objects = _Objects()
    for element in elements:
        try:
            objects.add(element)
        except (KeyError, TypeError, AttributeError, ValueError) as error:
            cause = f"it has no {error}" if isinstance(error, KeyError) else error
            which = (
                f"{element.get('type')} {element.get('id')}" if isinstance(element, dict) else "an element"
            )
            raise ValueError(f"{which} cannot be read: {cause}") from None
    return "\n".join(objects.lines()).encode()


_Place = tuple[float, float]


class _Objects:
    def __init__(self) -> None:
        self.places: dict[int, _Place] = {}
        self.ways: dict[int, list[int | _Place | None]] = {}
        """Each node by its id, or else by its place, or else unknown."""
        self.members: dict[int, str] = {}
        self.tags: dict[tuple[str, int], str] = {}
        self.centres: list[tuple[_Place, str]] = []
        """Of ways and relations that are given as a point."""

    def add(self, element: Element) -> None:
        kind = element["type"]
        deleted = element.get("action") == "delete" or element.get("visible") in ("false", False)
        if deleted or kind not in ("node", "way", "relation"):
            return
        id = int(element["id"])
        tags = ",".join(f"{_escaped(k)}={_escaped(v)}" for k, v in (element.get("tags") or {}).items())
        if tags:
            self.tags[kind, id] = tags
        if centre := _place(element.get("center")):
            self.centres.append((centre, tags))
        if kind == "relation":
            members = element.get("members", ())
            self.members[id] = ",".join(f"{it['type'][0]}{int(it['ref'])}@" for it in members)
            for member in members:
                self._add_shape(member["type"], int(member["ref"]), member)
        else:
            self._add_shape(kind, id, element)

    def _add_shape(self, kind: str, id: int, element: Element) -> None:
        if kind == "node" and (place := _place(element)):
            self.places[id] = place
        elif kind == "way":
            places = [_place(point) for point in element.get("geometry") or ()]
            refs = element.get("nodes") or ()
            if refs and None not in refs:
                self.ways[id] = list(map(int, refs))
                self.places.update((int(ref), at) for ref, at in zip(refs, places, strict=False) if at)
            elif places:
                self.ways.setdefault(id, list(places))

    def lines(self) -> Iterator[str]:
        new_ids = count(min([0, *self.places]) - 1, -1)
        id_at = {place: id for id, place in self.places.items()}

        def node_id(node: int | _Place | None) -> int:
            if isinstance(node, tuple):
                self.places[id := id_at.setdefault(node, next(new_ids))] = node
                return id
            return next(new_ids) if node is None else node

        ways = {id: ",".join(f"n{node_id(node)}" for node in nodes) for id, nodes in self.ways.items()}
        for place, tags in self.centres:
            id = next(new_ids)
            self.places[id], self.tags["node", id] = place, tags
        for id, (lat, lon) in self.places.items():
            yield f"n{id} T{self.tags.get(('node', id), '')} x{lon:.7f} y{lat:.7f}"
        yield from (f"w{id} T{self.tags.get(('way', id), '')} N{nodes}" for id, nodes in ways.items())
        yield from (f"r{id} T{self.tags.get(('relation', id), '')} M{m}" for id, m in self.members.items())


def _place(point: Element | None) -> _Place | None:
    return (float(point["lat"]), float(point["lon"])) if point and "lat" in point else None


def _escaped(text: object) -> str:
    return re.sub(r"[^\w:;.-]", lambda found: f"%{ord(found[0]):x}%", str(text))
