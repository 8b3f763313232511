"""Markdown tables, printed a row at a time, and the convergence plot."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from benchmarks.runs import Run


def header(*titles: str) -> None:
    print()
    row(*titles)
    print("|" + "---|" * len(titles))


def row(*cells: object) -> None:
    texts = [
        "" if cell is None else f"{cell:,.0f}" if isinstance(cell, int | float) else str(cell)
        for cell in cells
    ]
    print("| " + " | ".join(texts) + " |", flush=True)


def plot(curves: Mapping[str, Sequence[Run]], title: str, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.6), layout="constrained")
    axes = figure.subplots()
    for colour, (label, runs) in enumerate(curves.items()):
        for number, run in enumerate(runs):
            times = [time for time, _ in run.history]
            costs = [(run.cost_at(time) or 0) / 1000 for time in times]
            axes.step(times, costs, where="post", color=f"C{colour}", lw=1, label=None if number else label)
    axes.set(xscale="log", xlabel="seconds", ylabel="best cost so far, in thousands", ylim=(0, None))
    axes.set_title(title, parse_math=False)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)
