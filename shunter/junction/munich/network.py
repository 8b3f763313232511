"""The track of a Munich folder: directed edges, gathered into sections between the vertices of type 2."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from pathlib import Path
from typing import Literal, TypeVar

from pydantic import BaseModel, RootModel, ValidationError

from shunter.documents import Document, validation_faults
from shunter.errors import InputError
from shunter.junction.model import Block, Length, Section, SpeedLimit
from shunter.junction.munich.graphml import Element, read_graphml
from shunter.tables import quote

Edge = tuple[str, str]
Parsed = TypeVar("Parsed", bound=BaseModel)
EdgeLists = RootModel[dict[str, list[Edge]]]
MOST_STEPS = 20_000
"""Of the search for the ways from one entry."""


class _Vertex(BaseModel):
    id: str
    type: Literal["0", "2"]


class _Track(BaseModel):
    source: str
    target: str
    length: Length
    max_speed: SpeedLimit


class Network:
    def __init__(self, folder: Path) -> None:
        path = folder / "tracks.graphml"
        elements = read_graphml(path)
        vertices = [_parsed(path, it, _Vertex) for it in elements if it.kind == "node"]
        self.vertices = {vertex.id: vertex.type == "2" for vertex in vertices}
        """Whether each is a section border."""
        self.tracks: dict[Edge, _Track] = {}
        for element in (it for it in elements if it.kind == "edge"):
            track = _parsed(path, element, _Track)
            for vertex in {track.source, track.target} - self.vertices.keys():
                raise InputError(f"{path} line {element.line}: {quote(vertex)} is not a node")
            self.tracks[track.source, track.target] = track
        self.section_of = self._name_sections()
        self.successors = self._read_successors(folder / "successors_cpp.json")

    def sections(self) -> list[Section]:
        """A section of several edges takes the first one's measures; each block gives its own."""
        first = {self.section_of[edge]: track for edge, track in reversed(self.tracks.items())}
        return [
            Section(id=name, length=it.length, speed_limit=it.max_speed)
            for name, it in reversed(first.items())
        ]

    def blocks(self, way: Sequence[Edge]) -> Iterator[Block]:
        """One for each section on the way."""
        for section, edges in groupby(way, self.section_of.__getitem__):
            tracks = [self.tracks[edge] for edge in edges]
            yield Block(
                id=">".join([tracks[0].source, *(track.target for track in tracks)]),
                sections=(section,),
                lengths={section: sum(track.length for track in tracks)},
                speed_limits={section: min(track.max_speed for track in tracks)},
            )

    def ways(self, entry: str, exit_vertex: str) -> Iterator[tuple[Edge, ...]]:
        """Those that enter no section twice, the ones with the fewest edges first."""
        return (way for way in islice(self._ways_from(entry), MOST_STEPS) if way[-1][1] == exit_vertex)

    def refuse_unknown_edges(self, document: Document, lists: dict[str, list[Edge]]) -> None:
        faults = [
            ((name, index), f"there is no edge from {quote(edge[0])} to {quote(edge[1])} in tracks.graphml")
            for name, edges in lists.items()
            for index, edge in enumerate(edges)
            if edge not in self.tracks
        ]
        if faults:
            document.refuse(faults)

    def _ways_from(self, entry: str) -> Iterator[tuple[Edge, ...]]:
        queue = deque[tuple[Edge, ...]]((edge,) for edge in self.tracks if edge[0] == entry)
        while queue:
            yield (way := queue.popleft())
            left = {self.section_of[edge] for edge in way} - {self.section_of[way[-1]]}
            for edge in self.successors.get(way[-1], ()):
                if self.section_of[edge] not in left and edge not in way and edge[::-1] not in way:
                    queue.append((*way, edge))

    def _name_sections(self) -> dict[Edge, str]:
        """A section is named after a vertex inside it, or else after its two borders."""
        meeting = defaultdict(list)
        for edge in self.tracks:
            for vertex in edge:
                if not self.vertices[vertex]:
                    meeting[vertex].append(edge)
        names: dict[Edge, str] = {}
        for first in self.tracks:
            if first in names:
                continue
            edges = [first]
            for edge in edges:
                edges += {edge[::-1], *meeting[edge[0]], *meeting[edge[1]]}.intersection(self.tracks) - {
                    *edges
                }
            inner = sorted({vertex for edge in edges for vertex in edge if not self.vertices[vertex]})
            names |= dict.fromkeys(edges, inner[0] if inner else "-".join(first))
        return names

    def _read_successors(self, path: Path) -> dict[Edge, list[Edge]]:
        document = Document(path)
        lists = document.parse(EdgeLists).root
        self.refuse_unknown_edges(document, lists)
        successors = {}
        for key, edges in lists.items():
            match = re.fullmatch(r"\(\s*'(.*)'\s*,\s*'(.*)'\s*\)", key)
            if not match or (match[1], match[2]) not in self.tracks:
                document.refuse([((key,), "is not an edge of tracks.graphml, written like ('A', 'B')")])
            if any(edge[0] != match[2] for edge in edges):
                document.refuse([((key,), f"its successors must begin at {quote(match[2])}")])
            successors[match[1], match[2]] = edges
        return successors


def _parsed(path: Path, element: Element, model: type[Parsed]) -> Parsed:
    try:
        return model.model_validate(element.values)
    except ValidationError as error:
        faults = validation_faults(error)
        raise InputError(
            *(f"{path} line {element.line}: {steps[0]}: {cause}" for steps, cause in faults)
        ) from None
