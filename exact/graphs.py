"""Graphs given as lists of successors."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from typing import TypeVar

import rustworkx

Vertex = TypeVar("Vertex", bound=Hashable)


def reach(starts: Iterable[Vertex], successors: Callable[[Vertex], Iterable[Vertex]]) -> list[Vertex]:
    """Everything that the starts lead to, themselves included, nearest first."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for vertex in found:
        for successor in successors(vertex):
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return found


def components(successors: Sequence[Collection[int]]) -> list[list[int]]:
    """The strongly connected components, each sorted, and each after all that it leads to."""
    graph: rustworkx.PyDiGraph[None, None] = rustworkx.PyDiGraph()
    graph.add_nodes_from([None] * len(successors))
    graph.add_edges_from_no_data([(i, j) for i, row in enumerate(successors) for j in row])
    return [sorted(component) for component in rustworkx.strongly_connected_components(graph)]


def is_cyclic(component: list[int], successors: Sequence[Collection[int]]) -> bool:
    return len(component) > 1 or component[0] in successors[component[0]]
