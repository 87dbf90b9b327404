"""The region of a problem with two or three variables, in exact fractions."""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations
from math import atan2, inf
from typing import NamedTuple

from ..textbook.model import Model

Point = tuple[Fraction, Fraction]


class HalfPlane(NamedTuple):
    """a x + b y <= limit, from a row, or from a bound if `row` is None."""

    a: Fraction
    b: Fraction
    limit: Fraction
    row: int | None

    def room(self, point: Point) -> Fraction:
        return self.limit - self.a * point[0] - self.b * point[1]


def half_planes(model: Model) -> list[HalfPlane]:
    one, zero = Fraction(1), Fraction(0)
    normals = [*model.rows, [one, zero], [zero, one]]
    found = []
    for i, ((a, b), (low, high)) in enumerate(
        zip(normals, model.row_limits + model.bounds, strict=True)
    ):
        row = i if i < len(model.rows) else None
        found += [HalfPlane(a, b, high, row)] if high < inf else []
        found += [HalfPlane(-a, -b, -low, row)] if low > -inf else []
    return found


def crossings(planes: list[HalfPlane]) -> list[Point]:
    """Where two boundaries meet: the basic solutions."""
    points = set()
    for p, q in combinations(planes, 2):
        if determinant := p.a * q.b - p.b * q.a:
            x, y = p.limit * q.b - p.b * q.limit, p.a * q.limit - p.limit * q.a
            points.add((x / determinant, y / determinant))
    return sorted(points)


def nearest_point(plane: HalfPlane) -> Point:
    """The point of a boundary that is nearest the origin."""
    factor = plane.limit / (plane.a**2 + plane.b**2)
    return plane.a * factor, plane.b * factor


def window(points: list[Point]) -> list[Point]:
    """The corners of a rectangle around the points, anticlockwise from the lower left."""
    ends = []
    for values in zip(*points, strict=True):
        margin = (max(values) - min(values)) / 5 or Fraction(1)
        ends.append((min(values) - margin / 2, max(values) + margin))
    (left, right), (bottom, top) = ends
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def clip(polygon: list[Point], planes: list[HalfPlane]) -> list[Point]:
    """The part of a convex polygon in every half-plane; perhaps a segment, a point or empty."""
    for plane in planes:
        kept = []
        for start, end in zip(polygon, polygon[1:] + polygon[:1], strict=True):
            before, after = plane.room(start), plane.room(end)
            if before >= 0:
                kept.append(start)
            if before * after < 0:
                t = before / (before - after)
                kept.append(
                    (start[0] + t * (end[0] - start[0]), start[1] + t * (end[1] - start[1]))
                )
        polygon = list(dict.fromkeys(kept))
    return polygon


def boundary(plane: HalfPlane, frame: list[Point]) -> list[Point]:
    """The part of a half-plane's edge within the frame."""
    return [point for point in clip(frame, [plane]) if plane.room(point) == 0]


Vector = tuple[Fraction, ...]
#: normal @ point <= limit, with the number of its row, or None.
HalfSpace = tuple[Vector, Fraction, int | None]


def half_spaces(model: Model) -> list[HalfSpace]:
    units = [[Fraction(j == k) for k in range(3)] for j in range(3)]
    found: list[HalfSpace] = []
    for i, (normal, (low, high)) in enumerate(
        zip(model.rows + units, model.row_limits + model.bounds, strict=True)
    ):
        row = i if i < len(model.rows) else None
        found += [(tuple(normal), high, row)] if high < inf else []
        found += [(tuple(-a for a in normal), -low, row)] if low > -inf else []
    return found


def _dot(a: Vector, b: Vector) -> Fraction:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def corners(spaces: list[HalfSpace]) -> list[Vector]:
    """The vertices of the region, by Cramer's rule."""
    found = set()
    for (a, p, _), (b, q, _), (c, r, _) in combinations(spaces, 3):
        if determinant := _dot(a, bc := _cross(b, c)):
            columns = zip(bc, _cross(c, a), _cross(a, b), strict=True)
            point = tuple(_dot((p, q, r), column) / determinant for column in columns)
            if all(_dot(normal, point) <= limit for normal, limit, _ in spaces):
                found.add(point)
    return sorted(found)


def face(space: HalfSpace, vertices: list[Vector]) -> list[Vector]:
    """The vertices on its boundary, in order around it."""
    normal, limit, _ = space
    own = [point for point in vertices if any(normal) and _dot(normal, point) == limit]
    u, v = sorted(range(3), key=lambda k: abs(normal[k]))[:2]
    middle = [sum(point[k] for point in own) / max(1, len(own)) for k in range(3)]
    return sorted(own, key=lambda point: atan2(point[v] - middle[v], point[u] - middle[u]))
