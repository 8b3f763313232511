"""The track of a Munich folder: directed edges, gathered into sections between the border vertices."""

import re
import warnings
from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from heapq import heappop, heappush
from itertools import groupby
from pathlib import Path
from typing import Annotated, TypeVar
from zlib import crc32

from pydantic import BaseModel, Field, RootModel, ValidationError

from shunter.documents import Document, validation_faults
from shunter.errors import InputError, InputWarning
from shunter.junction.model import Block, Length, Section, SpeedLimit
from shunter.junction.munich.graphml import Element, read_graphml
from shunter.limits import MAX_IDENTIFIER_LENGTH
from shunter.tables import quote

Edge = tuple[str, str]
Parsed = TypeVar("Parsed", bound=BaseModel)
MOST_STEPS = 20_000
"""Of the search for one train's ways."""
VIRTUAL_BORDER, BORDER = 1, 2
"""Types of vertex. Types 0 and 3 lie inside a section."""


class _Vertex(BaseModel):
    id: str
    type: Annotated[int, Field(ge=0, le=3)]
    headway: float = 0


class _Track(BaseModel):
    source: str
    target: str
    length: Length
    max_speed: SpeedLimit


class MunichNetwork:
    def __init__(self, folder: Path, virtual_borders: bool) -> None:
        """A virtual border has no train detection, so it serves only trains that report their integrity."""
        path = folder / "tracks.graphml"
        elements = read_graphml(path)
        vertices = [_parsed(path, it, _Vertex) for it in elements if it.kind == "node"]
        borders = (BORDER, VIRTUAL_BORDER) if virtual_borders else (BORDER,)
        self.vertices = {vertex.id: vertex.type in borders for vertex in vertices}
        """Whether each is a section border."""
        if unused := [it.id for it in vertices if it.type == VIRTUAL_BORDER and not virtual_borders]:
            _warn(path, 'virtual borders are ignored, as not all trains have "tim"', unused)
        if ignored := [it.id for it in vertices if it.headway]:
            _warn(path, "headways at vertices are ignored, as blocking times keep trains apart", ignored)
        self.tracks: dict[Edge, _Track] = {}
        for element in (it for it in elements if it.kind == "edge"):
            track = _parsed(path, element, _Track)
            for vertex in {track.source, track.target} - self.vertices.keys():
                raise InputError(f"{path} line {element.line}: {quote(vertex)} is not a node")
            if (track.source, track.target) in self.tracks:
                span = f"from {quote(track.source)} to {quote(track.target)}"
                raise InputError(f"{path} line {element.line}: the edge {span} is given twice; remove one")
            self.tracks[track.source, track.target] = track
        self.section_of = self._name_sections()
        self.successors = self._read_successors(folder / "successors_cpp.json")
        self._predecessors = defaultdict(list)
        for edge, following in self.successors.items():
            for successor in following:
                self._predecessors[successor].append(edge)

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
                id=_short(">".join([tracks[0].source, *(track.target for track in tracks)])),
                sections=(section,),
                lengths={section: sum(track.length for track in tracks)},
                speed_limits={section: min(track.max_speed for track in tracks)},
            )

    def ways(
        self, entry: str, exit_vertex: str, stations: Sequence[Collection[Edge]]
    ) -> Iterator[tuple[Edge, ...]]:
        """Those that pass the stations in turn and enter no section twice, with the fewest edges first."""
        to_go = self._edges_to_go(exit_vertex, stations)
        queue: list[tuple[int, tuple[int, ...], tuple[Edge, ...], int]] = [(0, (), (), 0)]
        for _ in range(MOST_STEPS):
            if not queue:
                return
            _, turns, way, served = heappop(queue)
            if way and to_go[way[-1], served] == 0:
                yield way
            following = (
                self.successors.get(way[-1], ()) if way else [it for it in self.tracks if it[0] == entry]
            )
            left = {self.section_of[edge] for edge in way} - {self.section_of[edge] for edge in way[-1:]}
            for turn, edge in enumerate(following):
                after = served + (served < len(stations) and edge in stations[served])
                is_new = self.section_of[edge] not in left and edge not in way and edge[::-1] not in way
                if is_new and (edge, after) in to_go:
                    heappush(queue, (len(way) + to_go[edge, after], (*turns, turn), (*way, edge), after))

    def edge_lists(self, document: Document) -> dict[str, list[Edge]]:
        """The toolkit writes null for an empty list, and for a file that has none."""
        given = document.parse(RootModel[dict[str, list[Edge] | None] | None]).root or {}
        lists = {name: edges or [] for name, edges in given.items()}
        faults = [
            ((name, index), f"there is no edge from {quote(edge[0])} to {quote(edge[1])} in tracks.graphml")
            for name, edges in lists.items()
            for index, edge in enumerate(edges)
            if edge not in self.tracks
        ]
        if faults:
            document.refuse(faults)
        return lists

    def _edges_to_go(
        self, exit_vertex: str, stations: Sequence[Collection[Edge]]
    ) -> dict[tuple[Edge, int], int]:
        """By an edge and the stations served by its end, the fewest edges from there to the exit."""
        to_go = {(edge, len(stations)): 0 for edge in self.tracks if edge[1] == exit_vertex}
        queue = deque(to_go)
        while queue:
            edge, served = state = queue.popleft()
            counts = (served, served - 1) if served and edge in stations[served - 1] else (served,)
            for earlier in ((before, count) for before in self._predecessors[edge] for count in counts):
                if earlier not in to_go:
                    to_go[earlier] = to_go[state] + 1
                    queue.append(earlier)
        return to_go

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
        successors = {}
        for key, edges in self.edge_lists(document).items():
            match = re.fullmatch(r"\(\s*'(.*)'\s*,\s*'(.*)'\s*\)", key)
            if not match or (match[1], match[2]) not in self.tracks:
                document.refuse([((key,), "is not an edge of tracks.graphml, written like ('A', 'B')")])
            if any(edge[0] != match[2] for edge in edges):
                document.refuse([((key,), f"its successors must begin at {quote(match[2])}")])
            successors[match[1], match[2]] = edges
        return successors


def _short(name: str) -> str:
    return name if len(name) <= MAX_IDENTIFIER_LENGTH else f"{name[:100]} {crc32(name.encode()):x}"


def _warn(path: Path, cause: str, vertices: list[str]) -> None:
    more = f" and {len(vertices) - 1:,} more" if len(vertices) > 1 else ""
    warnings.warn(InputWarning(f"{path}: {cause}: at {quote(vertices[0])}{more}"), stacklevel=2)


def _parsed(path: Path, element: Element, model: type[Parsed]) -> Parsed:
    try:
        return model.model_validate(element.values)
    except ValidationError as error:
        faults = validation_faults(error)
        raise InputError(
            *(f"{path} line {element.line}: {steps[0]}: {cause}" for steps, cause in faults)
        ) from None
