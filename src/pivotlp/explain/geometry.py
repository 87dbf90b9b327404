"""The plane of a problem with two variables, in exact fractions."""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations
from math import inf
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
