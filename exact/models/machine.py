"""Automata as numbered states and arcs, and the decisions that need no weights."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from exact.algebra.numbers.arithmetic import ONE, SparseMatrix, SparseVector, Value, accumulate, transpose
from exact.algebra.parameters.cases import remembered
from exact.algebra.solvers.linear import LinearSystem
from exact.budget import enforce
from exact.graphs import reach
from exact.models.automaton import Automaton
from exact.models.grammar import Rule
from exact.models.model import converter
from exact.models.syntax.symbols import Namer
from exact.threads import cached_property

# Stopping is an arc that reads END into the state FINAL; an empty transition reads SILENT.
END, SILENT = "\0end", "\0silent"
START, FINAL = 0, 1


class Arc(NamedTuple):
    target: int
    weight: Value = ONE
    rule: Any = None


@dataclass(eq=False)
class Machine:
    arcs: list[dict[str, list[Arc]]]
    names: list[str]

    @cached_property
    def is_deterministic(self) -> bool:
        return all(len(group) == 1 and word != SILENT for arcs in self.arcs for word, group in arcs.items())

    def successors(self, state: int) -> list[int]:
        return [arc.target for group in self.arcs[state].values() for arc in group]

    def trimmed(self) -> Machine:
        """Without the arcs that no accepting path takes."""
        sources: list[list[int]] = [[] for _ in self.arcs]
        for state in reach([START], self.successors):
            for target in self.successors(state):
                sources[target].append(state)
        alive = set(reach([FINAL], sources.__getitem__))
        arcs = [
            {word: kept for word, group in arcs.items() if (kept := [arc for arc in group if arc.target in alive])}
            if state in alive
            else {}
            for state, arcs in enumerate(self.arcs)
        ]
        return Machine(arcs, self.names)

    def over(self, words: Iterable[str]) -> Machine:
        allowed = {*words, END, SILENT}
        return Machine([{w: g for w, g in arcs.items() if w in allowed} for arcs in self.arcs], self.names).trimmed()

    def _matrix(self, wanted: Callable[[str], bool]) -> SparseMatrix:
        rows: SparseMatrix = [{} for _ in self.arcs]
        for row, arcs in zip(rows, self.arcs):
            for arc in (arc for word, group in arcs.items() if wanted(word) for arc in group):
                accumulate(row, arc.target, arc.weight)
        return rows

    @remembered
    def masses(self) -> SparseVector:
        """The total weight of the accepting paths from each state."""
        return LinearSystem(self._matrix(lambda word: True)).solve({FINAL: ONE})

    @remembered
    def silent_closure(self) -> LinearSystem:
        """Carries weights on states along all empty paths."""
        return LinearSystem(transpose(self._matrix(lambda word: word == SILENT)))

    def _silent_paths(self, state: int) -> dict[int, int]:
        """The number of empty paths to each state, counted up to 2."""
        paths, arrivals = dict[int, int](), [state]
        for here in arrivals:
            paths[here] = paths.get(here, 0) + 1
            if paths[here] <= 2:
                arrivals += [arc.target for arc in self.arcs[here].get(SILENT, ())]
        return {here: min(count, 2) for here, count in paths.items()}

    @cached_property
    def _moves(self) -> list[dict[str, list[int]]]:
        """Empty transitions removed. A target is repeated if several paths lead to it."""
        moves: list[dict[str, list[int]]] = [{} for _ in self.arcs]
        size = 0
        for state, table in enumerate(moves):
            for here, count in self._silent_paths(state).items():
                size += len(self.arcs[here])
                for word, group in self.arcs[here].items():
                    if word != SILENT:
                        table.setdefault(word, []).extend([arc.target for arc in group] * count)
            enforce("size", size, "removing empty transitions makes over {} arcs")
        return moves

    def ambiguous_string(self) -> tuple[str, ...] | None:
        """A shortest string with two accepting paths: a search through pairs of paths that have or have not parted."""
        if self.is_deterministic:
            return None
        moves = self._moves
        came_from: dict[tuple[int, int, bool], Any] = {(START, START, False): None}
        queue, work = list(came_from), 0
        for pair in queue:
            left, right, parted = pair
            for word, targets in moves[left].items():
                others = moves[right].get(word, ())
                work += len(targets) * len(others)
                for i, first in enumerate(targets):
                    for j, second in enumerate(others):
                        following = min(first, second), max(first, second), parted or i != j
                        if following not in came_from:
                            came_from[following] = pair, word
                            queue.append(following)
            if (FINAL, FINAL, True) in came_from:
                words, step = [], came_from[FINAL, FINAL, True]
                while step is not None:
                    words.append(step[1])
                    step = came_from[step[0]]
                return tuple(reversed(words[1:]))
            enforce("size", work // 4, "the test for ambiguity meets over {} pairs of arcs")
        return None

    def determinized(self) -> Machine:
        """The subset construction. Weights and rules are dropped unless there is nothing to do."""
        if self.is_deterministic:
            return self
        index: dict[tuple[int, ...], int] = {(START,): START, (FINAL,): FINAL}
        subsets, arcs, size = list(index), [], 0
        for subset in subsets:
            targets: dict[str, set[int]] = {}
            for state in subset:
                for word, group in self._moves[state].items():
                    targets.setdefault(word, set()).update(group)
            table = {}
            for word, found in targets.items():
                following = tuple(sorted(found))
                if following not in index:
                    index[following] = len(subsets)
                    subsets.append(following)
                table[word] = [Arc(index[following])]
                size += len(following)
            arcs.append(table)
            enforce("size", size, "a deterministic automaton has over {} arcs and members of subsets")
        namer = Namer()
        return Machine(arcs, [namer.fresh("+".join(self.names[state] for state in subset[:6])) for subset in subsets])

    def complement(self, words: Iterable[str]) -> Machine:
        """A trimmed machine for the other strings over `words`."""
        whole, words = self.determinized(), list(words)
        sink = len(whole.arcs)
        enforce("size", sink * len(words), "the complement of an automaton has {} arcs")
        arcs = [
            {word: table.get(word) or [Arc(sink)] for word in words} | ({} if END in table else {END: [Arc(FINAL)]})
            for table in [*whole.arcs, {}]
        ]
        arcs[FINAL] = {}
        return Machine(arcs, [*whole.names, "sink"]).trimmed()


def string_machine(words: tuple[str, ...], then_any_of: Iterable[str] = ()) -> Machine:
    """Accepts `words`, followed by any string over `then_any_of`."""
    states = [START, *range(2, len(words) + 2)]
    arcs = [{word: [Arc(target)]} for word, target in zip(words, states[1:])]
    arcs.append({END: [Arc(FINAL)]} | {word: [Arc(states[-1])] for word in then_any_of})
    arcs.insert(FINAL, {})
    return Machine(arcs, [str(max(state - 1, 0)) for state in range(len(arcs))])


def machine_over(automaton: Automaton, words: Iterable[str]) -> Machine:
    """The useful part over some words. Back-off is expanded over these alone."""
    if not automaton.backoff:
        return machine_of(automaton).over(words)
    value_of, events = converter(automaton), [*words, None]
    index, names = {automaton.start: START}, [automaton.start, END]
    arcs: list[dict[str, list[Arc]]] = []
    for state in names:
        table = {}
        for event in events if state != END else ():
            weight, rule = automaton._tables.step(state, event, value_of)
            if weight and rule is not None:
                target = END if event is None else str(rule.rhs[1])
                if event is not None and target not in index:
                    index[target] = len(names)
                    names.append(target)
                table[END if event is None else event] = [Arc(index.get(target, FINAL), weight, (state, event))]
        arcs.append(table)
        enforce("size", len(names) * len(events), "back-off over the words in use makes {} arcs or more")
    return Machine(arcs, names).trimmed()


@remembered
def machine_of(automaton: Automaton) -> Machine:
    """An automaton without back-off, trimmed. A rule that reads several words is on the first of its arcs."""
    value_of, namer = converter(automaton), Namer(automaton.states)
    names = [automaton.start, END, *(state for state in automaton.states if state != automaton.start)]
    index = {name: k for k, name in enumerate(names)}
    arcs: list[dict[str, list[Arc]]] = [{} for _ in names]

    def add(rule: Rule, weight: Value) -> None:
        words = [symbol.name for symbol in rule.rhs if not isinstance(symbol, str)]
        if len(words) == len(rule.rhs):
            words, last = [*words, END], FINAL
        else:
            words, last = words or [SILENT], index[str(rule.rhs[-1])]
        states = [index[rule.lhs], *range(len(arcs), len(arcs) + len(words) - 1), last]
        arcs.extend({} for _ in words[1:])
        names.extend(namer.fresh(rule.lhs) for _ in words[1:])
        for k, word in enumerate(words):
            arcs[states[k]].setdefault(word, []).append(Arc(states[k + 1]) if k else Arc(states[1], weight, rule))

    for rule in automaton.rules:
        if weight := value_of(rule.weight):
            add(rule, weight)
    return Machine(arcs, names).trimmed()
