"""Derivations of a reduction, as the origins of their monomials in preorder."""

import heapq
from typing import Any

from exact.algebra.solvers.system import System
from exact.budget import enforce
from exact.models.reduction import Origin, factors_of


def children_of(derivation: list[Origin]) -> list[list[int]]:
    """For each step, the steps that rewrite its factors."""
    children: list[list[int]] = [[] for _ in derivation]
    waiting: list[int] = []
    for k, origin in enumerate(derivation):
        if k:
            children[waiting.pop()].append(k)
        waiting += [k] * len(factors_of(origin.body))
    return children


def yield_of(derivation: list[Origin]) -> tuple[str, ...]:
    children = children_of(derivation)
    right_parts: dict[int, list[Any]] = {}
    words: list[str] = []
    stack: list[Any] = [0]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            words.append(item)
        elif item < 0:
            stack += reversed(right_parts.pop(~item))
        else:
            body, following = derivation[item].body, iter(children[item])
            open_steps: dict[int, list[int]] = {}
            parts: list[Any] = []
            for part in body:
                if isinstance(part, int) and part >= 0:
                    open_steps.setdefault(part, []).append(next(following))
                    parts.append(open_steps[part][-1])
                else:
                    parts.append(~open_steps[~part].pop() if isinstance(part, int) else part)
            cut = parts.index(None) if None in parts else len(parts)
            if cut < len(parts):
                right_parts[item] = parts[cut + 1 :]
            stack += reversed(parts[:cut])
    return tuple(words)


def shortest_string(system: System) -> tuple[str, ...]:
    """A shortest yield of a productive start, by Knuth's generalisation of Dijkstra's algorithm."""
    terms = [(i, factors, origin) for i, row in enumerate(system.equations) for _, factors, origin in row]
    missing = [len(factors) for _, factors, _ in terms]
    users: list[list[int]] = [[] for _ in system.equations]
    for k, (_, factors, _) in enumerate(terms):
        for j in factors:
            users[j].append(k)
    heap = sorted((origin.words, 1, k) for k, (_, factors, origin) in enumerate(terms) if not factors)
    best: dict[int, tuple[int, int, int]] = {}
    while system.start not in best:
        entry = heapq.heappop(heap)
        if best.setdefault(terms[entry[2]][0], entry) is entry:
            for k in users[terms[entry[2]][0]]:
                missing[k] -= 1
                if not missing[k]:
                    parts = [best[j] for j in terms[k][1]]
                    heapq.heappush(
                        heap, (terms[k][2].words + sum(p[0] for p in parts), 1 + sum(p[1] for p in parts), k)
                    )
    enforce("steps", best[system.start][1], "the shortest such string takes {} steps")
    derivation, stack = [], [system.start]
    while stack:
        _, factors, origin = terms[best[stack.pop()][2]]
        derivation.append(origin)
        stack += reversed(factors)
    return yield_of(derivation)
