"""Failure transitions, which are never expanded over the whole vocabulary."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from functools import lru_cache

from exact.algebra.numbers.arithmetic import ONE, ZERO, Value, product, total
from exact.algebra.solvers.equations import Equations
from exact.algebra.symbolic.from_sympy import Converter
from exact.errors import ModelError
from exact.graphs import reach
from exact.models.grammar import Rule
from exact.models.reduction import Reduction, monomial
from exact.models.syntax.symbols import Terminal

# A word, or None for stopping.
Event = str | None
Range = tuple[int, int]
_BRANCHING = 8


class BackoffTables:
    """Each state's own rule for each event, and its failure transition."""

    def __init__(self, rules: Iterable[Rule], backoff: Iterable[Rule]) -> None:
        self.own: dict[str, dict[Event, Rule]] = {}
        for rule in rules:
            if rule.rhs and (len(rule.rhs) != 2 or not isinstance(rule.rhs[1], str)):
                raise ModelError(f"with back-off, a rule must read one word and go to a state, or stop: {rule}")
            event = rule.rhs[0].name if rule.rhs and isinstance(rule.rhs[0], Terminal) else None
            if self.own.setdefault(rule.lhs, {}).setdefault(event, rule) is not rule:
                raise ModelError(f"with back-off, an automaton must be deterministic, but {rule} has a rival")
        self.failure: dict[str, Rule] = {}
        for rule in backoff:
            if len(rule.rhs) != 1 or not isinstance(rule.rhs[0], str):
                raise ModelError(f"a failure transition goes to one state and reads nothing: {rule}")
            if self.failure.setdefault(rule.lhs, rule) is not rule:
                raise ModelError(f"the state {rule.lhs} has two failure transitions")
        self._ranked: dict[str, None] = {}
        for state in self.failure:
            chain: dict[str, None] = {}
            while state in self.failure and state not in self._ranked:
                if state in chain:
                    raise ModelError(f"the failure transitions from {state} go round in a circle")
                chain[state] = None
                state = self._fallback(state)
            self._ranked.update(dict.fromkeys([state, *reversed(chain)]))

    def _fallback(self, state: str) -> str:
        return str(self.failure[state].rhs[0])

    def _in_order(self, states: Iterable[str]) -> list[str]:
        """Each state after the one that it backs off to."""
        return list(dict.fromkeys([*self._ranked, *states]))

    def path(self, state: str, event: Event) -> list[Rule]:
        """The failure transitions taken for an event, then the rule that reads it; nothing if no rule does."""
        rules = []
        while event not in self.own.get(state, ()):
            if state not in self.failure:
                return []
            rules.append(self.failure[state])
            state = self._fallback(state)
        return [*rules, self.own[state][event]]

    def step(self, state: str, event: Event, value_of: Converter) -> tuple[Value, Rule | None]:
        """The weight of an event, and the rule that reads it in the end."""
        rules = self.path(state, event)
        return (product(value_of(rule.weight) for rule in rules), rules[-1]) if rules else (ZERO, None)

    def reachable(self, start: str) -> list[str]:
        """The states that rules and failure transitions lead to."""

        def successors(state: str) -> list[str]:
            rules = [*self.own.get(state, {}).values(), *([self.failure[state]] if state in self.failure else [])]
            return [str(rule.rhs[-1]) for rule in rules if rule.rhs]

        return reach([start], successors)

    def row_sums(self, states: tuple[str, ...], value_of: Converter) -> dict[str, Value]:
        sums: dict[str, Value] = {}
        for state in self._in_order(states):
            own = self.own.get(state, {})
            sums[state] = total(value_of(rule.weight) for rule in own.values())
            if state in self.failure:
                lower = self._fallback(state)
                shadowed = total(self.step(lower, event, value_of)[0] for event in own)
                sums[state] += value_of(self.failure[state].weight) * (sums[lower] - shadowed)
        return sums

    def reduce(self, states: tuple[str, ...], start: str, value_of: Converter) -> Reduction:
        """A monotone system with few monomials for each rule.

        Subtracting the events that a state shadows would break monotony. Instead the events are numbered, and a state
        backs off to partial sums over aligned ranges in which it has no event of its own. States share those sums.
        """
        index = {state: i for i, state in enumerate(states)}
        position = {event: k for k, event in enumerate(dict.fromkeys(e for own in self.own.values() for e in own))}
        numbered = {state: {position[event]: rule for event, rule in own.items()} for state, own in self.own.items()}
        width = 1
        while width < len(position):
            width *= _BRANCHING
        equations: Equations = [[] for _ in states]
        partial_sums: dict[tuple[str, tuple[Range, ...]], int] = {}
        pending: list[tuple[int, str, tuple[Range, ...]]] = [(i, state, ((0, width),)) for state, i in index.items()]

        def partial_sum(state: str, ranges: tuple[Range, ...]) -> int:
            if (state, ranges) not in partial_sums:
                partial_sums[state, ranges] = len(equations)
                pending.append((len(equations), state, ranges))
                equations.append([])
            return partial_sums[state, ranges]

        events = {state: sorted(own) for state, own in numbered.items()}
        for i, state, ranges in pending:
            own = _within(events.get(state, []), ranges)
            if len(own) > _BRANCHING:
                parts = [(part,) for part in (ranges if len(ranges) > 1 else _split(ranges[0]))]
                equations[i] = [monomial(ONE, (partial_sum(state, part),)) for part in parts]
                continue
            for rule in map(numbered.get(state, {}).__getitem__, own):
                body = tuple(index[symbol] if isinstance(symbol, str) else symbol.name for symbol in rule.rhs)
                equations[i].append(monomial(value_of(rule.weight), body, rule))
            if state in self.failure:
                failure, lower = self.failure[state], self._fallback(state)
                for group in _free_ranges(ranges, own):
                    equations[i].append(monomial(value_of(failure.weight), (partial_sum(lower, group),), failure))
            equations[i] = [term for term in equations[i] if term[0]]
        names = [*states, *(state for state, _ in partial_sums)]
        return Reduction(equations, index[start], names, len(states))


@lru_cache(maxsize=100_000)
def _split(whole: Range) -> tuple[Range, ...]:
    width = (whole[1] - whole[0]) // _BRANCHING
    return tuple((low, low + width) for low in range(whole[0], whole[1], width))


def _within(events: list[int], ranges: tuple[Range, ...]) -> list[int]:
    return [event for low, high in ranges for event in events[bisect_left(events, low) : bisect_left(events, high)]]


def _free_ranges(ranges: tuple[Range, ...], events: list[int]) -> Iterator[tuple[Range, ...]]:
    """The ranges less the events, in groups of siblings."""
    free = []
    for low, high in ranges:
        if not (own := [event for event in events if low <= event < high] if events else []):
            free.append((low, high))
        elif high - low > 1:
            yield from _free_ranges(_split((low, high)), own)
    if free:
        yield tuple(free)
