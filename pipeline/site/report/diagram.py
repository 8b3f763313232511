"""Lays the site out from left to right. Tracks of one kind with the same neighbours are drawn as one."""

from collections import defaultdict
from itertools import pairwise
from statistics import fmean
from typing import Any

from shunter.site.instance import Instance, Kind

Node = tuple[str, ...]
"""The resources that it stands for; or `BOUNDARY`, and the side and the resources that lead there."""
Point = Node | tuple[int, int]
"""A node, or a bend of the link with this number in this column."""
Link = tuple[Node, Node]
"""From left to right."""

BOUNDARY = ""
SWEEPS = 7
_PLURALS = {Kind.PLATFORM: "platforms", Kind.FACILITY: "facilities", Kind.SINGLE_TRACK: "single tracks"}


def diagram(instance: Instance) -> dict[str, Any]:
    node_of = _nodes(instance)
    links = _links(instance, node_of)
    nodes = list(dict.fromkeys([*node_of.values(), *(node for link in links for node in link)]))
    column: dict[Point, int] = dict(_columns(nodes, links).items())
    paths = []
    for number, (left, right) in enumerate(links):
        bends: list[Point] = [(number, x) for x in range(column[left] + 1, column[right])]
        column |= {bend: x for x, bend in enumerate(bends, column[left] + 1)}
        paths.append([left, *bends, right])
    level = _levels(column, paths)
    return {
        "nodes": [{**_describe(instance, node), "x": column[node], "y": level[node]} for node in nodes],
        "links": [[(column[point], level[point]) for point in path] for path in paths],
    }


def _describe(instance: Instance, node: Node) -> dict[str, Any]:
    if node[0] == BOUNDARY:
        return {"label": "boundary", "kind": None, "members": ()}
    kind = instance.resources[node[0]].kind
    label = f"{len(node)} {_PLURALS[kind]}" if len(node) > 1 else node[0]
    return {"label": label, "kind": kind, "members": node}


def _nodes(instance: Instance) -> dict[str, Node]:
    neighbours = defaultdict(set)
    for connection in instance.connections:
        if far := connection.neighbour:
            neighbours[connection.gate.resource].add((far.resource, far.side))
            neighbours[far.resource].add((connection.gate.resource, connection.gate.side))
    alike = defaultdict(list)
    for name, resource in instance.resources.items():
        alike[(resource.kind, frozenset(neighbours[name])) if resource.kind in _PLURALS else name].append(
            name
        )
    return {name: tuple(names) for names in alike.values() for name in names}


def _links(instance: Instance, node_of: dict[str, Node]) -> list[Link]:
    facing, links = _facing(instance), []
    for connection in instance.connections:
        gate, far = connection.gate, connection.neighbour
        near = node_of[gate.resource]
        other = node_of[far.resource] if far else (BOUNDARY, gate.side, *near)
        if near != other:
            links.append(
                (near, other) if (facing[gate.resource] > 0) == (gate.side == "B") else (other, near)
            )
    return list(dict.fromkeys(links))


def _facing(instance: Instance) -> dict[str, int]:
    """1 for a resource whose side B is on the right. Where like sides meet, one of the two is turned."""
    turns = defaultdict(list)
    for connection in instance.connections:
        if far := connection.neighbour:
            turn = -1 if far.side == connection.gate.side else 1
            turns[connection.gate.resource].append((far.resource, turn))
            turns[far.resource].append((connection.gate.resource, turn))
    facing: dict[str, int] = {}
    for root in instance.resources:
        pending = [(root, 1)]
        for name, way in pending:
            if name not in facing:
                facing[name] = way
                pending += [(other, way * turn) for other, turn in turns[name]]
    return facing


def _columns(nodes: list[Node], links: list[Link]) -> dict[Node, int]:
    """Each node lies right of all that lead to it, but for a link that closes a loop."""
    before = {node: [left for left, right in links if right == node] for node in nodes}
    column: dict[Node, int] = {}
    while len(column) < len(nodes):
        waiting = (node for node in nodes if node not in column)
        node = min(waiting, key=lambda node: sum(left not in column for left in before[node]))
        column[node] = 1 + max((column[left] for left in before[node] if left in column), default=-1)
    for node in nodes:
        if not before[node]:
            column[node] = min((column[right] - 1 for left, right in links if left == node), default=0)
    return column


def _levels(column: dict[Point, int], paths: list[list[Point]]) -> dict[Point, float]:
    """Sweeps to and fro, sorting each column by its neighbours in the last, which untangles the links."""
    behind: dict[tuple[Point, bool], list[Point]] = defaultdict(list)
    for left, right in (pair for path in paths for pair in pairwise(path)):
        behind[right, False].append(left)
        behind[left, True].append(right)
    columns = defaultdict(list)
    for point, x in column.items():
        columns[x].append(point)
    level = dict.fromkeys(column, 0.0)
    for sweep in range(SWEEPS):
        leftwards = bool(sweep % 2)
        for x in sorted(columns, reverse=leftwards):
            wish = {it: fmean(level[other] for other in behind[it, leftwards] or [it]) for it in columns[x]}
            columns[x].sort(key=wish.__getitem__)
            level |= {point: rank - (len(columns[x]) - 1) / 2 for rank, point in enumerate(columns[x])}
    return level
