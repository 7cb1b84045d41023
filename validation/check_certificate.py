"""Prints the lower bound that a certificate proves: python check_certificate.py INSTANCE.json CERTIFICATE.npz

Dummy departments fill the spare locations, so a layout is a vector x of M·M zeros and ones. Entry [a, j, b, l] of a
table counts if department a is at j and b is at l. So a plan picks one entry from each block [a, :, b, :]. Whatever the
certificate holds, it yields matrices Z with xᵀZx <= allowance for all plans. Hence no plan costs less than the sum of
the least permitted entries of the blocks of (costs + Z), less the allowances. docs/semidefinite.md has the argument.
"""

import json
import math
import sys
from fractions import Fraction
from itertools import permutations
from typing import Any

import numpy as np

# No entry of the costs or of a Z is larger, so a sum of three fits 64 bits.
LIMIT = 2**60
# Costs are lowered, and rules loosened, by this share. That outweighs any rounding of the instance's own figures.
SLACK = 1e-11


class UnfitError(ValueError):
    """The certificate does not fit the instance, or breaks a premise of the argument."""


def lower_bound(plant: dict[str, Any], certificate: Any) -> int | float:
    flows = np.array(plant["flows"], dtype=float)
    distances = distances_of(plant)
    periods, n, _ = flows.shape
    m = len(distances)
    fees = np.broadcast_to(np.array(plant.get("move_costs") or 0, dtype=float), (periods, n))
    rates = np.broadcast_to(np.array(plant.get("move_costs_per_distance") or 0, dtype=float), (periods, n))
    extras = np.broadcast_to(np.array(plant.get("move_cost_table") or 0, dtype=float), (periods, n, m, m))
    limits = np.cumsum(np.array(plant.get("budget") or [1e300] * periods, dtype=float).clip(0, 1e300)) * (1 + SLACK)
    origins = plant.get("initial_layout") or []
    within, across = permitted_entries(plant, distances, n)

    require(all(member.file_size <= 2**30 for member in certificate.zip.infolist()), "an array is too large")
    require(certificate["format"].item() <= 2, "it has a newer format")
    scale = float(certificate["scale"].item())
    prices = certificate["prices"].astype(float)
    require(prices.shape == (periods,), "it is for another number of periods")
    require(0 < scale < math.inf and all(prices >= 0) and all(prices < 1e100), "the scale or a price is out of range")

    def whole(costs: Any) -> Any:
        with np.errstate(over="ignore"):
            return np.floor(np.minimum(costs * (1 - SLACK) * scale, LIMIT)).astype(np.int64)

    total = 0
    z_before = np.zeros((2, m, m, 2, m, m), dtype=np.int8)
    for t in range(periods):
        z, allowance = multiplier(certificate, t, m, periods - t)
        moves = np.zeros((m, m, m, m))
        for a in range(n):
            moves[a, :, a, :] = (fees[t, a] + rates[t, a] * distances + extras[t, a]) * (1 - np.eye(m))
        today = np.zeros((m, m, m, m))
        for a, origin in enumerate(origins if t == 0 else []):
            today[a, :, a, :] = np.diag(moves[a, origin, a, :])
        handling = np.einsum("ab,jl->ajbl", np.pad(flows[t], (0, m - n)), distances)
        surcharge = prices[t:].sum()

        costs = whole((handling + handling.transpose(2, 3, 0, 1)) / 2 + (1 + surcharge) * today)
        total += least(costs + z_before[1, :, :, 1] + z[0, :, :, 0], within & (today <= limits[t])) - allowance
        if t > 0:
            total += least(whole((1 + surcharge) * moves) + 2 * z_before[0, :, :, 1], across & (moves <= limits[t]))
        z_before = z

    worth = sum(Fraction(price) * Fraction(limit) for price, limit in zip(prices, limits, strict=True))
    bound = max(Fraction(total) / Fraction(scale) - worth, Fraction(0))
    is_whole = all((figures % 1 == 0).all() for figures in (flows, distances, fees, rates, extras))
    return math.ceil(bound) if is_whole else float(bound)


def multiplier(certificate: Any, t: int, m: int, periods_left: int) -> tuple[Any, int]:
    """Z for the layouts of period t and the next, and its allowance. It is 0 for a period that it does not cover."""
    z = np.zeros((2 * m * m, 2 * m * m), dtype=np.int64)
    if f"G{t}" not in certificate:
        return z.reshape(2, m, m, 2, m, m), 0
    g, free, corners, signs, weights = (certificate[f"{name}{t}"] for name in ("G", "L", "corners", "signs", "weights"))
    g, free, corners, weights = (array.astype(np.int64, casting="safe") for array in (g, free, corners, weights))
    order, rank = g.shape
    require(order in (m * m, min(periods_left, 2) * m * m) and rank <= order, f"G{t} is for another size of instance")

    # A group is the entries of x for one department, or for one location, in one period. Exactly one of them is 1.
    entries = np.arange(order).reshape(-1, m, m)
    groups = np.concatenate([entries, entries.transpose(0, 2, 1)], axis=1).reshape(-1, m)
    shapes = [(len(groups), order), (len(weights), 3), (len(weights), 3, m), (len(weights),)]
    require([free.shape, corners.shape, signs.shape, weights.shape] == shapes, f"an array for G{t} has a wrong shape")
    require(all(weights >= 0), "a weight is negative")
    allowance = 2 * sum(weights.tolist())
    require(rank * largest(g) ** 2 + 2 * len(groups) * largest(free) + 3 * allowance <= LIMIT, "it would overflow")

    # Each row of A is the difference of two groups' sums, so Ax = 0. And xᵀGGᵀx is a sum of squares.
    a = np.array([np.bincount(group, minlength=order) - np.bincount(groups[0], minlength=order) for group in groups])
    product = np.einsum("ki,kj->ij", a, free)
    z[:order, :order] = product + product.T - np.einsum("ik,jk->ij", g, g)
    # x picks a sign from each of three groups. Two of the three agree, so their six products add up to -2 or more.
    for three_groups, three_signs, weight in zip(groups[corners], np.where(signs, 1, -1), weights, strict=True):
        for p, q in permutations(range(3), 2):
            z[three_groups[p, :, None], three_groups[q]] -= weight * np.outer(three_signs[p], three_signs[q])
    return z.reshape(2, m, m, 2, m, m), allowance


def permitted_entries(plant: dict[str, Any], distances: Any, n: int) -> tuple[Any, Any]:
    """Those that a plan may pick: within one period, and across two."""
    m = len(distances)
    names = plant.get("departments") or [f"D{a + 1}" for a in range(n)]
    allowed = np.ones((m, m), dtype=bool)
    for name, locations in (plant.get("allowed") or {}).items():
        allowed[names.index(name)] = np.eye(m)[locations].any(axis=0)
    across = np.logical_and.outer(allowed, allowed)
    is_same = np.eye(m, dtype=bool)
    within = across & (is_same[:, None, :, None] == is_same[None, :, None, :])
    for one, other, gap in plant.get("apart") or []:
        for a, b in permutations([names.index(one), names.index(other)]):
            within[a, :, b, :] &= np.minimum(distances, distances.T) >= gap * (1 - SLACK)
    return within, across


def distances_of(plant: dict[str, Any]) -> Any:
    if plant.get("distances") is not None:
        return np.array(plant["distances"], dtype=float)
    if floor := plant.get("floor"):
        cells = np.ndindex(floor["rows"], floor["columns"])
        free_cells = np.array([cell for cell in cells if list(cell) not in floor.get("blocked", [])])
        points = free_cells[:, ::-1] * np.array(floor.get("cell_size", 1), dtype=float)
    else:
        points = np.array(plant["coordinates"], dtype=float)
    steps = np.abs(points[:, None] - points)
    metric = plant.get("metric") or "manhattan"
    require(metric in ("manhattan", "euclidean", "aisles"), "the instance's metric is unknown")
    distances = np.hypot(steps[..., 0], steps[..., 1]) if metric == "euclidean" else steps.sum(axis=2)
    if metric == "aisles":
        # Loads pass only between cells that share a side. The Floyd-Warshall method finds the shortest ways.
        distances[np.abs(free_cells[:, None] - free_cells).sum(axis=2) > 1] = np.inf
        for via in range(len(points)):
            distances = np.minimum(distances, distances[:, via, None] + distances[via])
    return distances


def least(table: Any, is_permitted: Any) -> int:
    """The sum of the least permitted entry of each block, in Python's unbounded integers."""
    return int(sum(table.min(axis=(1, 3), where=is_permitted, initial=3 * LIMIT).ravel().tolist()))


def largest(array: Any) -> int:
    return max(int(array.max(initial=0)), -int(array.min(initial=0)))


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise UnfitError(fault)


if __name__ == "__main__":
    with open(sys.argv[1], "rb") as instance_file, np.load(sys.argv[2], allow_pickle=False) as archive:
        print(lower_bound(json.load(instance_file), archive))
