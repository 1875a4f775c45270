"""The search for a derivation that is best by some measure."""

import heapq

from exact.algebra.solvers.system import System
from exact.budget import enforce
from exact.models.yields import Origin, yield_of


def shortest_string(system: System[Origin]) -> tuple[str, ...]:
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
