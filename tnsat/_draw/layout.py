"""Places for the vertices of a graph, such that distances on the page follow those in the graph."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Plane = NDArray[np.complex128]
"""Points as x + yi."""


def _hops(count: int, edges: Iterable[tuple[int, int]]) -> Array:
    """Shortest paths between all pairs, by a breadth-first search from each vertex."""
    around: list[set[int]] = [set() for _ in range(count)]
    for a, b in edges:
        around[a].add(b)
        around[b].add(a)
    hops = np.full((count, count), np.inf)
    for source in range(count):
        border, seen, distance = {source}, {source}, 0
        while border:
            hops[source, list(border)] = distance
            border = set().union(*map(around.__getitem__, border)) - seen
            seen |= border
            distance += 1
    return hops


def _distances(places: Array) -> Array:
    x, y = places.T
    return np.asarray(np.hypot(x[:, None] - x, y[:, None] - y) + 1e-9)


def _relaxed(places: Array, wanted: Array, steps: int) -> tuple[float, Array]:
    """Stress majorization (Gansner, Koren and North): the stress reached, and the places."""
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    inverse = np.linalg.inv(np.diag(weights.sum(1)) - weights + 1 / len(places))
    for _ in range(steps):
        pull = weights * wanted / _distances(places)
        places = inverse @ (pull.sum(1)[:, None] * places - pull @ places)
    return float((weights * (_distances(places) - wanted) ** 2).sum()), places


def offsets(points: Plane, starts: Plane, ends: Plane) -> Plane:
    """The step to each point from the nearest place on each segment."""
    along, from_start = ends - starts + 1e-9, points[:, None] - starts
    return from_start - along * np.clip((from_start / along).real, 0, 1)


def _separated(places: Array, radii: Array, joined: NDArray[np.bool_]) -> Array:
    """Push vertices off each other, and, in a small graph, off edges that are not theirs."""
    needed = radii[:, None] + radii + joined * radii.min() / 2
    np.fill_diagonal(needed, 0)
    starts, ends = np.nonzero(np.triu(joined))
    vertices = np.arange(len(places))[:, None]
    for _ in range(60):
        push = np.maximum(needed / _distances(places) - 1, 0) / 2
        places = places + push.sum(1)[:, None] * places - push @ places
        if len(places) <= 150:
            points = places @ (1, 1j)
            away = offsets(points, points[starts], points[ends]) + 1e-3j
            foreign = (vertices != starts) & (vertices != ends)
            shove = (foreign * away * np.maximum(0.9 * radii.min() / abs(away) - 1, 0)).sum(1) / 2
            places = places + np.stack([shove.real, shove.imag], 1)
    return places


def _connected(hops: Array, radii: Array, length: float) -> Array:
    """The best of a few seeded starts, lying on its long side with its first vertex to the left."""
    count = len(hops)
    if count == 1:
        return np.zeros((1, 2))
    noise = np.random.default_rng(0)
    squares = hops**2
    sizes, axes = np.linalg.eigh(
        squares.mean(0) + squares.mean(1)[:, None] - squares - squares.mean()
    )
    scaled = axes[:, -2:] * np.sqrt(np.abs(sizes[-2:]) / 2)
    starts = [scaled + noise.normal(0, 0.05, (count, 2))]
    starts += (noise.normal(size=(count, 2)) for _ in range(min(8, 300 // count)))
    steps = 200 if count < 300 else 50
    _, places = min((_relaxed(start, hops, steps) for start in starts), key=lambda best: best[0])
    places = places @ np.linalg.eigh(places.T @ places)[1][:, ::-1]
    places *= np.where(places[0] > 0, -1, 1)
    # A graph that expands quickly needs more room than its diameter gives it.
    crowding = 2.2 * radii.mean() / np.median(np.sort(_distances(places))[:, 1])
    scale = length * np.clip(crowding / length, 1, math.sqrt(count))
    return _separated(places * scale, radii, hops == 1)


def layout(radii: Sequence[float], edges: Iterable[tuple[int, int]], length: float) -> Array:
    """A place for each vertex, with edges about `length` long and components set in rows."""
    hops, room = _hops(len(radii), edges), np.array(radii)
    leaders = np.isfinite(hops).argmax(1)
    parts = [np.flatnonzero(leaders == leader) for leader in np.unique(leaders)]
    places = np.zeros((len(radii), 2))
    for part in parts:
        places[part] = _connected(hops[np.ix_(part, part)], room[part], length)
        places[part] -= (places[part] - room[part, None]).min(0)
    sizes = [(places[part] + room[part, None]).max(0) + length / 4 for part in parts]
    width = max(1.3 * max(w for w, _ in sizes), 1.5 * math.sqrt(sum(w * h for w, h in sizes)))
    x = y = bottom = 0.0
    for part, (w, h) in sorted(zip(parts, sizes, strict=True), key=lambda pair: -pair[1][1]):
        if x + w > width:
            x, y = 0.0, bottom
        places[part] += (x, y)
        x, bottom = x + w, max(bottom, y + h)
    return places
