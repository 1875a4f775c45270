"""A reduction's yields as operations on at most two parts, so that long rules cost no more than short ones."""

from typing import Any

from exact.algebra.numbers.arithmetic import Value
from exact.algebra.solvers.system import System
from exact.models.reduction import GAP, Body, Origin

# What a node is. A CHOICE is an unknown of the system and keeps its number. A JOIN concatenates two nodes. A WRAP puts
# a node into the gap of an unknown that wraps.
CHOICE, WORD, EMPTY, HOLE, JOIN, WRAP = range(6)


class Binary:
    """Rules share their equal suffixes."""

    def __init__(self, system: System, endings: dict[int, str] | None = None) -> None:
        """`endings` gives a word to put after each yield of some unknowns, unless it ends in one of them."""
        count = len(system.equations)
        self.nodes: list[tuple[int, Any, Any]] = [(CHOICE, i, None) for i in range(count)]
        self.wraps = [bool(row) and GAP in row[0][2].body for row in system.equations]
        self._index: dict[tuple[int, Any, Any], int] = {}
        self.choices: list[list[tuple[Value, int, Origin]]] = [[] for _ in range(count)]
        for i, monomials in enumerate(system.equations):
            for weight, _, origin in monomials:
                body = origin.body
                if endings and i in endings and not (body and body[-1] in endings):
                    body = (*body, endings[i])
                self.choices[i].append((weight, self.sequence(body), origin))

    def _node(self, kind: int, first: Any = None, second: Any = None) -> int:
        key = kind, first, second
        if key not in self._index:
            self._index[key] = len(self.nodes)
            self.nodes.append(key)
            self.wraps.append(
                kind == HOLE or (kind >= JOIN and (self.wraps[second] or (kind == JOIN and self.wraps[first])))
            )
        return self._index[key]

    def sequence(self, body: Body) -> int:
        """The node for a yield, built from its right end."""
        suspended: list[int | None] = []
        rest = None
        for part in reversed(body):
            if isinstance(part, str):
                node = self._node(WORD, part)
            elif part is None:
                node = self._node(HOLE)
            elif part < 0:
                suspended.append(rest)
                rest = None
                continue
            elif self.wraps[part]:
                inner = self._node(EMPTY) if rest is None else rest
                node, rest = part if self.nodes[inner][0] == HOLE else self._node(WRAP, part, inner), suspended.pop()
            else:
                node = part
            rest = node if rest is None else self._node(JOIN, node, rest)
        return self._node(EMPTY) if rest is None else rest

    def uses(self) -> tuple[list[list[tuple[int, int]]], list[list[int]], list[list[int]]]:
        """For each node: the choices that it is the yield of, and the nodes that have it as first and second part."""
        chosen: list[list[tuple[int, int]]] = [[] for _ in self.nodes]
        as_first: list[list[int]] = [[] for _ in self.nodes]
        as_second: list[list[int]] = [[] for _ in self.nodes]
        for i, choices in enumerate(self.choices):
            for k, (_, node, _) in enumerate(choices):
                chosen[node].append((i, k))
        for parent, (kind, first, second) in enumerate(self.nodes):
            if kind >= JOIN:
                as_first[first].append(parent)
                as_second[second].append(parent)
        return chosen, as_first, as_second

    def parts(self, node: int, names: list[str], most: int = 3) -> list[str]:
        """The first few names and words under a node, to name it by."""
        found, stack = list[str](), [node]
        while stack and len(found) < most:
            kind, first, second = self.nodes[stack.pop()]
            if kind >= JOIN:
                stack += [second, first]
            else:
                found.append(
                    names[first] if kind == CHOICE else first if kind == WORD else "foot" if kind == HOLE else "e"
                )
        return found
