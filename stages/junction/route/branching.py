"""Constraint branching: decisions about trains, routes and rows, which pricing can honour by prices alone."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from stages.junction.route.trees import RowPrices, TrainPath, Tree

WHOLE = 1e-6


@dataclass(frozen=True)
class Decisions:
    routed: frozenset[str] = frozenset()
    closed: frozenset[Tree] = frozenset()
    banned: tuple[tuple[str, int], ...] = ()
    """Trains, and rows that they may not hold."""
    given: tuple[tuple[str, int], ...] = ()
    """Trains, and rows that they hold, and so no other train may."""

    def allow(self, path: TrainPath) -> bool:
        train = path.tree.train.id
        return (
            path.tree not in self.closed
            and not any(name == train and row in path.rows for name, row in self.banned)
            and all((name == train) == (row in path.rows) for name, row in self.given)
        )

    def surcharges(self, train: str, big_m: float) -> tuple[RowPrices, float]:
        """RowPrices and a flat charge, which together charge a path for each decision that it breaks."""
        own = {row: -big_m for name, row in self.given if name == train}
        others = {row: big_m for name, row in self.given if name != train}
        banned = {row: big_m for name, row in self.banned if name == train}
        return RowPrices.of(others | banned | own), big_m * len(own)


def branch(
    decisions: Decisions,
    shares: Mapping[TrainPath, float],
    trees: Mapping[str, Sequence[Tree]],
    duals: Mapping[int, float],
) -> tuple[Decisions, Decisions] | None:
    """Two halves that both rule out the shares, the likelier first; None if any of their paths will do."""
    by_train: dict[str, float] = defaultdict(float)
    by_tree: dict[Tree, float] = defaultdict(float)
    for path, share in shares.items():
        by_train[path.tree.train.id] += share
        by_tree[path.tree] += share

    if undecided := [t for t, share in by_train.items() if share < 1 - WHOLE and t not in decisions.routed]:
        train = max(
            undecided, key=lambda name: min(by_train[name], 1 - by_train[name]) * trees[name][0].worth
        )
        return replace(decisions, routed=decisions.routed | {train}), _closing(decisions, set(trees[train]))

    if split := [tree for tree, share in by_tree.items() if share < by_train[tree.train.id] - WHOLE]:
        tree = min(split, key=lambda tree: abs(by_tree[tree] - 0.5))
        return _closing(decisions, set(trees[tree.train.id]) - {tree}), _closing(decisions, {tree})

    if contest := _closest_contest(shares, duals):
        given = replace(decisions, routed=decisions.routed | {contest[0]}, given=(*decisions.given, contest))
        return given, replace(decisions, banned=(*decisions.banned, contest))
    return None


def _closing(decisions: Decisions, trees: set[Tree]) -> Decisions:
    return replace(decisions, closed=decisions.closed | trees)


def _closest_contest(shares: Mapping[TrainPath, float], duals: Mapping[int, float]) -> tuple[str, int] | None:
    """Of the rows that trains share, the dearest and most evenly shared, with its main user."""
    users: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for path, share in shares.items():
        for row in path.rows:
            users[row][path.tree.train.id] += share
    contested = [row for row, uses in users.items() if len(uses) > 1]
    if not contested:
        return None
    row = max(contested, key=lambda row: sorted(users[row].values())[-2] * (1 + duals.get(row, 0)))
    return max(users[row], key=users[row].__getitem__), row
