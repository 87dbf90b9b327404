"""Pictures of a trace."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any
from warnings import catch_warnings, simplefilter

from ..errors import needs_extra, printable
from ..formats.files import save
from ..records import Status
from . import geometry
from .geometry import HalfPlane, Point

with needs_extra("plot", "a plot"):
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from .history import History
from .wording import Style, Wording

_PHASE_COLOURS = {1: "#d55e00", 2: "#0057a8"}
_ROW_COLOURS = ("#7a7a7a", "#9467bd", "#8c564b", "#17a2b0", "#c557a5", "#9a9a1e")
_REGION = "#2ca25f"
_MOST_LABELS = 16
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook knows how to show a plain Figure only once pyplot has been used."""
        self.savefig(picture := io.BytesIO(), format="png", dpi=90)
        return picture.getvalue()


def draw(trace: History, path: str | os.PathLike[str] | None, axes: Any = None) -> Any:
    size = len(trace.start.point)
    draw_region = {2: _draw_plane, 3: _draw_space}.get(size)
    if axes is not None:
        figure, suits = axes.figure, (axes.name == "3d") == (size == 3)
        (draw_region if draw_region and suits else _draw_progress)(axes, trace)
    elif draw_region is None:
        figure = _Figure(figsize=(6, 4), layout="constrained")
        _draw_progress(figure.subplots(), trace)
    else:
        figure = _Figure(figsize=(11, 5), layout="constrained")
        grid = figure.add_gridspec(1, 2, width_ratios=(3, 2))
        draw_region(figure.add_subplot(grid[0], projection="3d" if size == 3 else None), trace)
        _draw_progress(figure.add_subplot(grid[1]), trace)
    if path is not None:
        picture = io.BytesIO()
        figure.savefig(picture, format=os.path.splitext(path)[1][1:].lower() or "png", dpi=110)
        save(path, picture.getvalue())
    return figure


def as_svg(trace: History) -> str:
    """To put within a page. What shows only after k steps has the attribute data-move="k"."""
    # With its letters as outlines and without its comments, it holds none of the user's text.
    with rc_context({"svg.hashsalt": "pivotlp", "svg.fonttype": "path"}), catch_warnings():
        simplefilter("ignore", UserWarning)  # of a letter that the font lacks
        figure = draw(trace, None)
        figure.savefig(text := io.StringIO(), format="svg", metadata=_NO_METADATA)
    svg = text.getvalue()
    svg = re.sub(r"(?s)<!--.*?-->|<style.*?</style>", "", svg[svg.index("<svg") :])
    svg = re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg)  # HTML implies them
    return re.sub(r' id="move-(\d+)"', r' data-move="\1"', svg)


def _row_label(trace: History, i: int) -> str:
    words, model = Wording(trace, Style()), trace._model
    text = words.limited(words.total(model.rows[i], words.names), *model.row_limits[i])
    return _label(f"{trace.row_names[i]}: {text}".replace("<=", "≤").replace(">=", "≥"))


def _point_label(point: Sequence[Fraction]) -> str:
    short = (str(v) if v.denominator < 100 and abs(v) < 1e6 else f"{float(v):.4g}" for v in point)
    return f"({', '.join(short)})"


def _phase_label(trace: History, phase: int) -> str:
    if trace.method == "two-phase":
        return f"phase {'I' * phase}"
    return "feasible" if phase == 2 else "towards feasibility"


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
    region, last = geometry.clip(frame, planes), f"move-{len(trace.steps)}"

    _draw_constraints(axes, lines, frame, trace)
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
    for point in feasible[:_MOST_LABELS]:
        place = [*map(float, point)]
        axes.annotate(_point_label(point), place, (7, -12), textcoords="offset points", size=8)
    if any(c := trace._model.c):
        level = HalfPlane(c[0], c[1], c[0] * visited[-1][0] + c[1] * visited[-1][1], None)
        ends, style = _coordinates(geometry.boundary(level, frame)), {"lw": 1.2, "gid": last}
        axes.plot(*ends, "--", color="#b38600", label="level line of the objective", **style)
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
        _arrow(axes, (x, y), (x + reach * dx, y + reach * dy), "#c00000", last)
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
            gid=last,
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
    axes: Any, lines: list[HalfPlane], frame: list[Point], trace: History
) -> None:
    labelled = set()
    for line in lines:
        ends = _coordinates(geometry.boundary(line, frame))
        if line.row is None:
            axes.plot(*ends, color="black", lw=0.7)
        else:
            label = None if line.row in labelled else _row_label(trace, line.row)
            style = ("-", "--", ":", "-.")[line.row // len(_ROW_COLOURS) % 4]
            axes.plot(
                *ends, style, color=_ROW_COLOURS[line.row % len(_ROW_COLOURS)], lw=1.2, label=label
            )
            labelled.add(line.row)


def _arrow(axes: Any, start: Sequence[float], end: Sequence[float], colour: str, gid: str) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "lw": 2, "mutation_scale": 16, "shrinkB": 4}
    axes.annotate("", end, start, arrowprops=style).arrow_patch.set_gid(gid)


def _draw_path(axes: Any, trace: History, visited: list[Point]) -> None:
    for k, (step, (start, end)) in enumerate(zip(trace.steps, pairwise(visited), strict=True), 1):
        if start != end:
            colour = _PHASE_COLOURS[step.phase]
            _arrow(axes, [*map(float, start)], [*map(float, end)], colour, f"move-{k}")
    for phase in sorted({step.phase for step in trace.steps}):
        axes.plot([], [], color=_PHASE_COLOURS[phase], lw=2, label=_phase_label(trace, phase))
    for point in dict.fromkeys(visited):
        numbers = ",".join(str(k) for k, other in enumerate(visited) if other == point)
        axes.annotate(
            numbers,
            [*map(float, point)],
            (7, 7),
            textcoords="offset points",
            zorder=6,
            gid=f"move-{visited.index(point)}",
        )


def _draw_space(axes: Any, trace: History) -> None:
    spaces = geometry.half_spaces(trace._model)
    vertices = geometry.corners(spaces)
    visited = [trace.start.point, *(step.tableau.point for step in trace.steps)]
    box: list[geometry.HalfSpace] = []  # it closes a region that is unbounded
    for k, values in enumerate(zip(*vertices, *visited, strict=True)):
        margin = (max(values) - min(values)) / 5 or Fraction(1)
        for sign, limit in ((1, max(values) + margin), (-1, margin - min(values))):
            box.append((tuple(Fraction(sign * (j == k)) for j in range(3)), limit, None))
    closed, labelled = geometry.corners(spaces + box), set()
    for space in spaces:
        row, polygon = space[2], [[*map(float, p)] for p in geometry.face(space, closed)]
        colour = _REGION if row is None else _ROW_COLOURS[row % len(_ROW_COLOURS)]
        if len(polygon) > 1:
            style = {"facecolor": colour, "edgecolor": "#444", "alpha": 0.18, "lw": 0.8}
            axes.add_collection3d(Poly3DCollection([polygon], **style))
        if row is not None and row not in labelled:
            axes.plot([], [], [], "s", color=colour, alpha=0.5, label=_row_label(trace, row))
            labelled.add(row)
    for point in vertices[:_MOST_LABELS]:
        axes.text(*map(float, point), f"  {_point_label(point)}", size=7)
    axes.plot(*([float(p[k]) for p in vertices + closed] for k in range(3)), " ")
    for k, (step, pair) in enumerate(zip(trace.steps, pairwise(visited), strict=True), 1):
        ends = ([float(point[j]) for point in pair] for j in range(3))
        axes.plot(*ends, "o-", color=_PHASE_COLOURS[step.phase], lw=2.5, ms=4, gid=f"move-{k}")
    if trace.status == Status.OPTIMAL:
        star = {"color": "#f2b600", "mec": "black", "ms": 15, "gid": f"move-{len(trace.steps)}"}
        axes.plot(*([float(v)] for v in visited[-1]), "*", label="optimum", **star)
    x, y, z = (_label(item.name) for item in trace.standard_form.substitutions)
    axes.set(xlabel=x, ylabel=y, zlabel=z, title=trace.status.name.lower())
    axes.view_init(22, 35)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.05, 1), fontsize="small", frameon=False)


def _draw_progress(axes: Any, trace: History) -> None:
    words = Wording(trace, Style())
    tableaux = [trace.start, *(step.tableau for step in trace.steps)]
    values = [float(trace.standard_form.sense * t.objective_row[-1]) for t in tableaux]
    turn = sum(step.phase == 1 for step in trace.steps)
    if turn or trace.status == Status.INFEASIBLE:
        axes.plot(values[: turn + 1], "o--", color=_PHASE_COLOURS[1], label=_phase_label(trace, 1))
    if trace.start.phase1_row is not None and not words.is_big_m:
        w = [float(t.phase1_row[-1]) for t in tableaux[: turn + 1] if t.phase1_row is not None]
        axes.plot(w, "s:", color="#555555", label=f"{words.w}, in phase I")
    if trace.status != Status.INFEASIBLE:
        places, label = range(turn, len(values)), _phase_label(trace, 2)
        axes.plot(places, values[turn:], "o-", color=_PHASE_COLOURS[2], label=label)
    for k, value in enumerate(values):
        axes.scatter(k, value, 110, "none", edgecolors="#888888", gid=f"move-{k}")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set(xlabel="iteration", ylabel=_label(words.objective), title="objective by iteration")
    axes.legend(frameon=False)
