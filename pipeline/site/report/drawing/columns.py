"""Sorts the pieces of a site into columns, and each column from top to bottom so that few links cross."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean

from pipeline.site.report.drawing.wiring import GateName, Wiring

LEFT, RIGHT = 0, 1
SWEEPS = 8


@dataclass(eq=False)
class Element:
    """A resource, a running line, or a link on its way across a column."""

    resource: str | None = None
    line: GateName | None = None
    """The gate at which the running line begins."""
    turned: bool = False
    """Whether side A is on the right."""
    column: int = 0
    sides: tuple[list["Connector"], list["Connector"]] = field(default_factory=lambda: ([], []))
    """The ports on the left and on the right, from the top."""

    def add_port(self, side: int, label: str = "") -> "Connector":
        self.sides[side].append(port := Connector(self, side, label))
        return port

    def neighbours(self, side: int) -> list["Connector"]:
        """Those that face this side. A link that would have to turn back takes no part in the layout."""
        return [port.meets for port in self.sides[side] if port.meets and port.meets.side != side]


@dataclass(eq=False)
class Connector:
    piece: Element
    side: int
    label: str
    meets: "Connector | None" = None

    def join(self, other: "Connector") -> None:
        self.meets, other.meets = other, self


def arrange(wiring: Wiring) -> list[list[Element]]:
    pieces = _pieces(wiring)
    _number_columns(pieces)
    pieces += _links_across_columns(pieces)
    columns: list[list[Element]] = [[] for _ in range(max((it.column + 1 for it in pieces), default=0))]
    for piece in pieces:
        columns[piece.column].append(piece)
    for sweep in range(SWEEPS):
        side = LEFT if sweep % 2 else RIGHT
        order = columns if side == LEFT else columns[::-1]
        for settled, column in pairwise(order):
            _follow(column, side, settled)
    return columns


def _pieces(wiring: Wiring) -> list[Element]:
    pieces = {name: Element(name, turned=turned) for name, turned in _turned(wiring).items()}
    ports = {
        (name, label): pieces[name].add_port(int(label.startswith("B") != pieces[name].turned), label)
        for name, label in wiring.meets
    }
    lines = []
    for gate, far in wiring.meets.items():
        if far is None:
            lines.append(Element(line=gate))
        ports[gate].join(ports[far] if far else lines[-1].add_port(1 - ports[gate].side))
    return [*(pieces[name] for name in wiring.resources), *lines]


def _turned(wiring: Wiring) -> dict[str, bool]:
    """Where like sides meet, one of the two resources is drawn the other way round."""
    neighbours = defaultdict(list)
    for (name, label), far in wiring.meets.items():
        if far:
            neighbours[name].append((far[0], far[1][0] == label[0]))
    turned: dict[str, bool] = {}
    for root in wiring.resources:
        pending = [(root, False)]
        for name, way in pending:
            if name not in turned:
                turned[name] = way
                pending += [(other, way != alike) for other, alike in neighbours[name]]
    return turned


def _number_columns(pieces: list[Element]) -> None:
    """Each piece lies right of all that lead to it, but for a link that closes a loop."""
    waiting = {piece: len(piece.neighbours(LEFT)) for piece in pieces}
    ready = [piece for piece in pieces if not waiting[piece]]
    while waiting:
        piece = ready.pop() if ready else min(waiting, key=waiting.__getitem__)
        del waiting[piece]
        for following in (port.piece for port in piece.neighbours(RIGHT) if port.piece in waiting):
            following.column = max(following.column, piece.column + 1)
            waiting[following] -= 1
            if not waiting[following]:
                ready.append(following)
    last = max((piece.column for piece in pieces), default=0)
    for piece in pieces:
        if piece.line:
            piece.column = last if piece.sides[LEFT] else 0
        elif not piece.neighbours(LEFT):
            piece.column = min((port.piece.column - 1 for port in piece.neighbours(RIGHT)), default=0)


def _links_across_columns(pieces: list[Element]) -> list[Element]:
    links = []
    for far in [port for piece in pieces for port in piece.neighbours(RIGHT)]:
        near = far.meets
        assert near
        for column in range(near.piece.column + 1, far.piece.column):
            links.append(link := Element(column=column))
            near.join(link.add_port(LEFT))
            near = link.add_port(RIGHT)
        near.join(far)
    return links


def _follow(column: list[Element], side: int, settled: list[Element]) -> None:
    """Order a column like the one at its `side`. A piece that meets nothing there keeps its place."""
    rank = {port: n for n, port in enumerate(port for piece in settled for port in piece.sides[1 - side])}
    ranks = {piece: [rank[port] for port in piece.neighbours(side) if port in rank] for piece in column}
    for piece, met in ranks.items():
        if met and met[0] > met[-1]:
            for ports in piece.sides:
                ports.reverse()
    moving = iter(sorted((piece for piece in column if ranks[piece]), key=lambda piece: fmean(ranks[piece])))
    column[:] = [next(moving) if ranks[piece] else piece for piece in column]
