"""Pictures of a trace."""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ..errors import needs_extra, printable
from ..formats.files import save
from ..records import Status
from . import geometry
from .geometry import HalfPlane, Point

with needs_extra("plot", "a plot"):
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

from .history import History

_PHASE_COLOURS = {1: "#d55e00", 2: "#0057a8"}
_ROW_COLOURS = ("#7a7a7a", "#9467bd", "#8c564b", "#17a2b0", "#c557a5", "#9a9a1e")
_REGION = "#2ca25f"


def draw(trace: History, path: str | os.PathLike[str] | None) -> Figure:
    planar = len(trace.start.point) == 2
    figure = Figure(figsize=(11, 5) if planar else (6, 4), layout="constrained")
    if planar:
        plane, progress = figure.subplots(1, 2, width_ratios=(3, 2))
        _draw_plane(plane, trace)
    else:
        progress = figure.subplots()
    _draw_progress(progress, trace)
    if path is not None:
        picture = io.BytesIO()
        figure.savefig(picture, format=os.path.splitext(path)[1][1:].lower() or "png", dpi=110)
        save(path, picture.getvalue())
    return figure


def _label(name: str) -> str:
    """matplotlib reads $ as mathematics, and hides a label that starts with an underscore."""
    return " " * name.startswith("_") + printable(name, 40).replace("$", r"\$")


def _coordinates(points: Sequence[Sequence[Fraction]]) -> list[list[float]]:
    return [[float(point[axis]) for point in points] for axis in (0, 1)]


def _draw_plane(axes: Any, trace: History) -> None:
    planes = geometry.half_planes(trace._model)
    lines = [plane for plane in planes if plane.a or plane.b]
    vertices = geometry.crossings(lines)
    feasible = [point for point in vertices if all(plane.room(point) >= 0 for plane in planes)]
    visited = [(x, y) for x, y in (trace.start.point, *(s.tableau.point for s in trace.steps))]
    frame = _frame(
        feasible + visited, vertices or [*map(geometry.nearest_point, lines)], not feasible
    )
    region = geometry.clip(frame, planes)

    _draw_constraints(axes, lines, frame, trace.row_names)
    if len(region) > 2:
        axes.fill(*_coordinates(region), color=_REGION, alpha=0.25, lw=0, label="feasible region")
    elif region:
        axes.plot(
            *_coordinates(region),
            "o-",
            color=_REGION,
            alpha=0.4,
            lw=9,
            ms=9,
            label="feasible region",
        )
    else:  # each row's own side, so that it shows why none is common to all
        for line in lines:
            if line.row is not None:
                side = _coordinates(geometry.clip(frame, [line]))
                axes.fill(*side, color=_ROW_COLOURS[line.row % len(_ROW_COLOURS)], alpha=0.15, lw=0)
    for points, fill, kind in ((vertices, "white", "basic"), (feasible, "black", "feasible basic")):
        if points:
            axes.plot(
                *_coordinates(points), "o", color="black", mfc=fill, ms=5, label=f"{kind} solution"
            )
    _draw_path(axes, trace, visited)

    (left, right), (bottom, top) = _coordinates(frame[::2])
    if trace.ray is not None:
        (x,), (y,) = _coordinates(visited[-1:])
        dx, dy = map(float, trace.ray.values())
        reach = 0.95 * min(
            ((high if rate > 0 else low) - at) / rate
            for at, rate, low, high in ((x, dx, left, right), (y, dy, bottom, top))
            if rate
        )
        _arrow(axes, (x, y), (x + reach * dx, y + reach * dy), "#c00000")
        axes.plot([], [], color="#c00000", lw=2, label="unbounded direction")
    elif trace.status == Status.OPTIMAL:
        axes.plot(
            *_coordinates(visited[-1:]),
            "*",
            color="#f2b600",
            mec="black",
            ms=17,
            label="optimum",
            zorder=5,
        )
    names = [_label(item.name) for item in trace.standard_form.substitutions]
    title = "infeasible: the region is empty" if not region else trace.status.name.lower()
    axes.set(xlim=(left, right), ylim=(bottom, top), xlabel=names[0], ylabel=names[1], title=title)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small", frameon=False)


def _frame(essential: list[Point], others: list[Point], show_all: bool) -> list[Point]:
    """Nearly parallel lines cross far away, and would shrink the rest to a dot."""
    (left, bottom), _, (right, top), _ = geometry.window(essential)
    width, height = (right - left) * 2 / 3, (top - bottom) * 2 / 3
    near = [
        (x, y)
        for x, y in others
        if show_all
        or len(set(essential)) < 2
        or (left - width <= x <= right + width and bottom - height <= y <= top + height)
    ]
    return geometry.window(essential + near)


def _draw_constraints(
    axes: Any, lines: list[HalfPlane], frame: list[Point], names: list[str]
) -> None:
    labelled = set()
    for line in lines:
        ends = _coordinates(geometry.boundary(line, frame))
        if line.row is None:
            axes.plot(*ends, color="black", lw=0.7)
        else:
            label = None if line.row in labelled else _label(names[line.row])
            style = ("-", "--", ":", "-.")[line.row // len(_ROW_COLOURS) % 4]
            axes.plot(
                *ends, style, color=_ROW_COLOURS[line.row % len(_ROW_COLOURS)], lw=1.2, label=label
            )
            labelled.add(line.row)


def _arrow(axes: Any, start: Sequence[float], end: Sequence[float], colour: str) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "lw": 2, "mutation_scale": 16, "shrinkB": 4}
    axes.annotate("", end, start, arrowprops=style)


def _draw_path(axes: Any, trace: History, visited: list[Point]) -> None:
    for step, (start, end) in zip(trace.steps, pairwise(visited), strict=True):
        if start != end:
            _arrow(axes, [*map(float, start)], [*map(float, end)], _PHASE_COLOURS[step.phase])
    for phase in sorted({step.phase for step in trace.steps}):
        axes.plot([], [], color=_PHASE_COLOURS[phase], lw=2, label=f"phase {'I' * phase}")
    for point in dict.fromkeys(visited):
        numbers = ",".join(str(k) for k, other in enumerate(visited) if other == point)
        axes.annotate(numbers, [*map(float, point)], (7, 7), textcoords="offset points", zorder=6)


def _draw_progress(axes: Any, trace: History) -> None:
    tableaux = [trace.start, *(step.tableau for step in trace.steps)]
    values = [float(trace.standard_form.sense * t.objective_row[-1]) for t in tableaux]
    turn = sum(step.phase == 1 for step in trace.steps)
    if trace.start.phase1_row is not None:
        axes.plot(values[: turn + 1], "o--", color=_PHASE_COLOURS[1], label="phase I")
    if trace.status != Status.INFEASIBLE:
        axes.plot(
            range(turn, len(values)), values[turn:], "o-", color=_PHASE_COLOURS[2], label="phase II"
        )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set(
        xlabel="iteration", ylabel=_label(trace.objective_name), title="objective by iteration"
    )
    axes.legend(frameon=False)
