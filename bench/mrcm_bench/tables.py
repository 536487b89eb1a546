"""Rows of figures as Markdown, CSV and plots."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

Row = Mapping[str, Any]


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1000 <= abs(value) < 1e7 else f"{value:.3g}"
    return "" if value is None else str(value)


def print_table(rows: Sequence[Row], title: str = "") -> None:
    lines = [list(rows[0])] + [[cell_text(value) for value in row.values()] for row in rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(lines[0]))]
    lines.insert(1, ["-" * width for width in widths])
    if title:
        print(f"\n{title}\n")
    for line in lines:
        print("| " + " | ".join(text.ljust(width) for text, width in zip(line, widths)) + " |", flush=True)


def write_csv(rows: Sequence[Row], path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def plot(rows: Sequence[Row], path: Path, x: str, ys: Sequence[str], group: Sequence[str], label: str) -> None:
    """A line for each column in `ys` and each value of the `group` columns. The paper's lines are dashed."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.8), layout="constrained")
    axes = figure.subplots()
    places = list(dict.fromkeys(cell_text(row[x]) for row in rows))
    keys = dict.fromkeys(tuple(row[name] for name in group) for row in rows)
    for number, key in enumerate(keys):
        for y, marker in zip(ys, "osd^"):
            mine = [row for row in rows if tuple(row[name] for name in group) == key and row[y]]
            name = ", ".join([*map(str, key), *([y] if len(ys) > 1 else [])])
            if mine:
                axes.plot(
                    [places.index(cell_text(row[x])) for row in mine],
                    [row[y] for row in mine],
                    linestyle="--" if "paper" in y else "-",
                    marker=marker,
                    color=f"C{number}",
                    label=name,
                )
    axes.set_xticks(range(len(places)), places)
    axes.set(xlabel=x, ylabel=label, yscale="log")
    axes.grid(alpha=0.3)
    axes.legend(fontsize=8, loc="center left", bbox_to_anchor=(1, 0.5))
    figure.savefig(path, dpi=110)
