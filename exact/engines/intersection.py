"""The intersection of any model with an automaton: Nederhof and Satta, section 5, and Lang's for adjunction.

An item is a node of the binarised model with the states at its ends, and two more around its gap if it wraps. A first
pass finds the productive items and counts their monomials, so that a result past the size limit is refused before it
is built. A second pass builds what the start reaches.
"""

from collections import defaultdict
from typing import Any

from exact.algebra.numbers.arithmetic import ONE, Value
from exact.algebra.solvers.equations import Equations, Monomial
from exact.algebra.solvers.system import System
from exact.budget import current_limits, enforce
from exact.engines.binary_form import CHOICE, EMPTY, HOLE, JOIN, WORD, Binary
from exact.graphs import reach
from exact.models.machine import END, FINAL, SILENT, START, Arc, Machine
from exact.models.reduction import GAP, Body, Origin, Reduction
from exact.progress import announce
from exact.threads import cached_property

# The first and last state, and the two around the gap, or ().
Span = tuple[int, int, tuple[int, ...]]


def arc_counts(intersection: Reduction) -> list[tuple[Arc, Value]]:
    """Equation (4): the expected uses of each arc. A monomial that stands for an arc has it in the place of a rule."""
    counts = intersection.system.counts(lambda origin: isinstance(origin.rule, Arc))
    return [(origin.rule, count) for origin, _, count in counts]


def _last_in_every_string(system: System) -> set[int]:
    """The unknowns that nothing ever follows. Stopping right after them spares one state in each of their items."""
    bodies = [[origin.body for _, _, origin in row] for row in system.equations]
    followed = {part for row in bodies for body in row for part in body[:-1] if isinstance(part, int) and part >= 0}
    ends = [[body[-1] for body in row if body and isinstance(body[-1], int) and body[-1] >= 0] for row in bodies]
    return set(range(len(bodies))).difference(reach(followed, ends.__getitem__))


class Intersection:
    """The derivations of `system`, each paired with the accepting paths of its string. Arcs' weights are left out."""

    def __init__(self, system: System, machine: Machine) -> None:
        announce("intersecting")
        last = _last_in_every_string(system)
        self.binary, self.machine = Binary(system, dict.fromkeys(last, END)), machine
        self._root = system.start if system.start in last else self.binary.sequence((system.start, END))
        size = len(self.binary.nodes)
        self._spans: list[dict[Span, Any]] = [{} for _ in range(size)]
        self._by_first: list[dict[int, list[Span]]] = [{} for _ in range(size)]
        self._middles: list[dict[Any, list[Any]]] = [{} for _ in range(size)]
        self._gaps: dict[int, dict[tuple[int, int], list[tuple[int, ...]]]] = defaultdict(dict)
        self._recognise()

    def _leaves(self) -> list[tuple[int, Span]]:
        arcs, nodes = self.machine.arcs, self.binary.nodes
        states = [state for state, table in enumerate(arcs) if table]
        word_nodes = {word: node for node, (kind, word, _) in enumerate(nodes) if kind == WORD}
        leaves: list[tuple[int, Span]] = []
        for state in states:
            for here in reach([state], lambda s: [arc.target for arc in arcs[s].get(SILENT, ())]):
                groups = [(word_nodes[word], group) for word, group in arcs[here].items() if word in word_nodes]
                leaves += [(node, (state, arc.target, ())) for node, group in groups for arc in group]
            self._check(len(leaves))
        for node, (kind, _, _) in enumerate(nodes):
            for state in states if kind in (EMPTY, HOLE) else ():
                ends = [end for end in reach([state], self.machine.successors) if end != FINAL] if kind == HOLE else []
                leaves += [(node, (state, end, (state, end))) for end in ends] or [(node, (state, state, ()))]
                self._check(len(leaves))
        return list(dict.fromkeys(leaves))

    @staticmethod
    def _check(size: int) -> None:
        enforce("size", size, "the intersection would have over {} rules")

    def _recognise(self) -> None:
        nodes, spans, by_first = self.binary.nodes, self._spans, self._by_first
        chosen, as_first, as_second = self.binary.uses()
        by_last: list[dict[int, list[Span]]] = [{} for _ in nodes]
        by_ends: list[dict[tuple[int, int], list[Span]]] = [{} for _ in nodes]
        by_gap: list[dict[tuple[int, ...], list[Span]]] = [{} for _ in nodes]
        agenda = self._leaves()
        for node, span in agenda:
            spans[node][span] = None
        size, most = len(agenda), current_limits().size

        def add(parent: int, found: list[Span]) -> int:
            known = spans[parent]
            for span in found:
                if span not in known:
                    known[span] = None
                    agenda.append((parent, span))
            return len(found)

        while agenda:
            node, span = agenda.pop()
            first, last, gap = span
            for i, k in chosen[node]:
                size += add(i, [span])
                if spans[i][span] is None:
                    spans[i][span] = []
                spans[i][span].append(k)
            if as_first[node]:
                by_last[node].setdefault(last, []).append(span)
                self._middles[node].setdefault((first, gap), []).append(last)
                if gap and nodes[node][0] == CHOICE:
                    by_gap[node].setdefault(gap, []).append(span)
                    self._gaps[node].setdefault((first, last), []).append(gap)
            for parent in as_first[node]:
                kind, _, other = nodes[parent]
                if kind == JOIN:
                    if partners := by_first[other].get(last):
                        size += add(parent, [(first, end, gap or hole) for _, end, hole in partners])
                elif partners := by_ends[other].get(gap):
                    size += add(parent, [(first, last, hole) for _, _, hole in partners])
            if as_second[node]:
                by_first[node].setdefault(first, []).append(span)
                by_ends[node].setdefault((first, last), []).append(span)
            for parent in as_second[node]:
                kind, other, _ = nodes[parent]
                if kind == JOIN:
                    if partners := by_last[other].get(first):
                        size += add(parent, [(begin, last, gap or hole) for begin, _, hole in partners])
                elif partners := by_gap[other].get((first, last)):
                    size += add(parent, [(begin, end, gap) for begin, end, _ in partners])
            if size > most:
                self._check(size)

    @property
    def is_empty(self) -> bool:
        return (START, FINAL, ()) not in self._spans[self._root]

    @cached_property
    def items(self) -> list[tuple[int, Span]]:
        """What each unknown of `reduction` stands for."""
        return [(self._root, (START, FINAL, ()))]

    @cached_property
    def reduction(self) -> Reduction:
        items, spans, wraps = self.items, self._spans, self.binary.wraps
        index: list[dict[Span, int]] = [{} for _ in spans]
        index[self._root][items[0][1]] = 0

        def unknown(node: int, span: Span) -> int:
            number = index[node].get(span)
            if number is None:
                number = index[node][span] = len(items)
                items.append((node, span))
            return number

        def body(node: int, number: int) -> Body:
            return (number, GAP, ~number) if wraps[node] else (number,)

        equations: Equations = []
        for node, span in [] if self.is_empty else items:
            kind, left, right = self.binary.nodes[node]
            first, last, gap = span
            row: list[Monomial] = []
            if kind == CHOICE:
                for weight, part, origin in [self.binary.choices[node][k] for k in sorted(spans[node][span])]:
                    x = unknown(part, span)
                    row.append((weight, (x,), Origin(origin.rule, body(part, x), 0)))
            elif kind == JOIN:
                left_gap, right_gap = (gap, ()) if wraps[left] else ((), gap)
                for middle in self._middles[left][first, left_gap]:
                    if (middle, last, right_gap) in spans[right]:
                        pair = x, y = (
                            unknown(left, (first, middle, left_gap)),
                            unknown(right, (middle, last, right_gap)),
                        )
                        row.append((ONE, pair, Origin(None, body(left, x) + body(right, y) if gap else pair, 0)))
            elif kind == WORD:
                words = () if left == END else (left,)
                table = self.machine.arcs[first]
                row += [(ONE, (), Origin(arc, words, len(words))) for arc in table.get(left, ()) if arc.target == last]
                for arc in table.get(SILENT, ()):
                    if (arc.target, last, ()) in spans[node]:
                        x = unknown(node, (arc.target, last, ()))
                        row.append((ONE, (x,), Origin(arc, (x,), 0)))
            elif kind in (EMPTY, HOLE):
                row.append((ONE, (), Origin(None, (GAP,) if gap else (), 0)))
            else:
                for begin, end in self._gaps[left][first, last]:
                    if (begin, end, gap) in spans[right]:
                        x, y = unknown(left, (first, last, (begin, end))), unknown(right, (begin, end, gap))
                        row.append((ONE, (x, y), Origin(None, (x, *body(right, y), ~x), 0)))
            equations.append(row)
        return Reduction(equations or [[]], 0, [], 0, is_trimmed=True)
