"""Expected n-gram counts. For a context-free model they need linear systems only (Stolcke and Segal 1994).

An n-gram is counted at the lowest rule that spans it: a suffix of one part, whole parts, and a prefix of a later
part. Rules are first summed into patterns of the parts that have words, so their length costs little.
"""

from collections.abc import Iterator
from functools import cache
from typing import cast

from flint import fmpq, fmpq_mat

from exact.algebra.numbers.arithmetic import ONE, ZERO, SparseMatrix, SparseVector, Value, accumulate, product
from exact.algebra.parameters.cases import remembered
from exact.algebra.solvers.linear import LinearSystem
from exact.algebra.solvers.system import System
from exact.budget import enforce
from exact.engines.intersection import Intersection, arc_counts
from exact.engines.short_strings import without_words
from exact.models.corrections import BEGIN as BEGIN
from exact.models.corrections import Gram
from exact.models.machine import END, FINAL, START, Arc, Machine
from exact.models.reduction import Reduction
from exact.models.yields import Body, Origin
from exact.progress import announce

SPELLING = {BEGIN: "<s>", END: "</s>"}
Table = dict[Gram, Value]
# Some of the symbols of a rule, in their order.
Pattern = Body


@remembered
def padded_counts(reduction: Reduction, n: int) -> Table:
    announce(f"counting {n}-grams")
    enforce("nesting", n, "an n-gram has {} words")
    if not reduction.useful.equations[reduction.useful.start]:
        return {}
    return (
        _by_intersection(reduction, n)
        if not reduction.is_context_free and n > 1
        else _Counter(reduction.useful).count(n)
    )


def _by_intersection(reduction: Reduction, n: int) -> Table:
    words = list(reduction.vocabulary)
    enforce("size", len(words) ** n, "the automaton of all n-grams has {} arcs")
    histories: list[Gram] = [(BEGIN,) * (n - 1), ()]
    index, arcs, grams = {histories[START]: START}, [], {}
    for state, history in enumerate(histories):
        table = {} if state == FINAL else {END: [Arc(FINAL)]}
        for word in words if table else ():
            if (following := (*history[1:], word)) not in index:
                index[following] = len(histories)
                histories.append(following)
            table[word] = [Arc(index[following])]
        grams.update({arc: (*history, word) for word, [arc] in table.items()})
        arcs.append(table)
    counts: Table = {}
    for arc, count in arc_counts(Intersection(reduction.useful, Machine(arcs, [])).reduction):
        accumulate(counts, grams[arc], count)
    return counts


def _symbols(factors: tuple[int, ...], origin: Origin) -> Body:
    """The words and children of a monomial. Only single words are counted where yields have several parts."""
    items = [item for part in origin.parts for item in part if isinstance(item, str) or not item.part]
    return tuple([item if isinstance(item, str) else factors[item.child] for item in items])


class _Counter:
    """`_table(side, k)` has, for each unknown, its first (side 1), last (side -1) or only (side 0) k words."""

    def __init__(self, system: System[Origin]) -> None:
        self._system, self._masses = system, system.inside()
        self._rules = [
            [(weight, _symbols(factors, origin)) for weight, factors, origin in row] for row in system.equations
        ]
        self._table = cache(self._solve_table)
        self._closure = cache(self._make_closure)
        self._patterns = cache(self._edge_patterns)
        self._nulls = cache(lambda: without_words(system).inside())

    def _mass(self, parts: Pattern) -> Value:
        return product([self._masses[part] for part in parts if isinstance(part, int)])

    def _null(self, parts: Pattern) -> Value:
        return product([self._nulls()[part] if isinstance(part, int) else ZERO for part in parts])

    def _runs(self, body: Pattern, begin: int, most: int) -> Iterator[tuple[Pattern, Value, int]]:
        """Up to `most` parts from `begin` on, with those between them empty: the parts, that weight, and the end."""
        stack: list[tuple[Pattern, Value, int]] = [((), ONE, begin)]
        while stack:
            parts, weight, position = stack.pop()
            while position < len(body) and weight:
                position += 1
                yield (*parts, body[position - 1]), weight, position
                if len(parts) + 1 < most:
                    stack.append(((*parts, body[position - 1]), weight, position))
                weight = weight * self._null(body[position - 1 : position])

    def _edge_patterns(self, side: int, most: int) -> list[dict[Pattern, Value]]:
        """For each unknown, the first parts with words, counted from the edge that `side` names."""
        patterns: list[dict[Pattern, Value]] = [{} for _ in self._system.equations]
        for found, rules in zip(patterns, self._rules):
            for weight, symbols in rules:
                body = symbols[:: side or 1]
                for parts, skipped, end in self._runs(body, 0, most):
                    if rest := (self._mass if side else self._null)(body[end:]):
                        accumulate(found, parts, product([weight, skipped, rest]))
        return patterns

    def _make_closure(self, side: int) -> LinearSystem:
        rows: SparseMatrix = [
            {parts[0]: weight for parts, weight in found.items() if isinstance(parts[0], int)}
            for found in self._patterns(side, 1)
        ]
        return LinearSystem(rows)

    def _lookup(self, side: int, k: int, part: str | int) -> Table:
        if isinstance(part, str):
            return {(part,): ONE} if k == 1 else {}
        table: Table = self._table(side, k)[part]
        return table

    def _solve_table(self, side: int, k: int) -> list[Table]:
        sources: dict[Gram, SparseVector] = {}
        for i, found in enumerate(self._patterns(side, k)):
            rest = {parts: weight for parts, weight in found.items() if len(parts) > 1 or isinstance(parts[0], str)}
            for gram, weight in self._spell(rest, k, side).items():
                sources.setdefault(gram, {})[i] = weight
        tables: list[Table] = [{} for _ in self._system.equations]
        size = 0
        for gram, constants in sources.items():
            solution = self._closure(side).solve(constants)
            for i, weight in solution.items():
                tables[i][gram] = weight
            size += len(solution)
            enforce("size", size, "counting n-grams needs over {} entries")
        return tables

    def _spell(self, patterns: dict[Pattern, Value], k: int, side: int) -> Table:
        """The k words at the edge of patterns whose parts are whole, except the last if `side` is not 0."""
        result: Table = {}
        longer: dict[str | int, dict[Pattern, Value]] = {}
        for parts, weight in patterns.items():
            if len(parts) == 1:
                for gram, value in self._lookup(side, k, parts[0]).items():
                    accumulate(result, gram, weight * value)
            elif len(parts) <= k:
                longer.setdefault(parts[0], {})[parts[1:]] = weight
        for length in range(1, k):
            pairs = [
                (whole, self._spell(rest, k - length, side))
                for part, rest in longer.items()
                if (whole := self._lookup(0, length, part))
            ]
            _add_products(result, [(rest, whole) for whole, rest in pairs] if side < 0 else pairs)
        return result

    def count(self, n: int) -> Table:
        system = self._system
        bodies: list[tuple[Value, Body]] = [(ONE, (*[BEGIN] * (n - 1), system.start, END))]
        for context, rules in zip(system.outside(), self._rules):
            # A unit rule spans no n-gram that its child does not.
            bodies += [(context * weight, body) for weight, body in rules if len(body) > 1 or str in map(type, body)]
        result: Table = {}
        if n == 1:
            for weight, body in bodies:
                for word in [part for part in body if isinstance(part, str)]:
                    accumulate(result, (word,), weight * self._mass(body))
            return result
        followers: dict[str | int, dict[Pattern, Value]] = {}
        for weight, body in bodies:
            for first in range(len(body) - 1):
                before = product([weight, self._mass(body[:first])])
                for parts, skipped, end in self._runs(body, first + 1, n - 1):
                    accumulate(
                        followers.setdefault(body[first], {}), parts, product([before, skipped, self._mass(body[end:])])
                    )
        for length in range(1, n):
            suffixes = [(self._lookup(-1, length, part), rest) for part, rest in followers.items()]
            _add_products(result, [(suffix, self._spell(rest, n - length, 1)) for suffix, rest in suffixes if suffix])
        return result


def _add_products(result: Table, pairs: list[tuple[Table, Table]]) -> None:
    """Add the concatenations of each pair of tables. Dense rational pairs go through one product of matrices."""
    enforce("size", max((len(left) * len(right) for left, right in pairs), default=0), "there are over {} n-grams")
    large = [pair for pair in pairs if len(pair[0]) > 4 and len(pair[1]) > 4]
    rows, columns = ({gram: None for pair in large for gram in pair[side]} for side in (0, 1))
    work = sum(len(left) * len(right) for left, right in large)
    rational = all(type(value) is fmpq for pair in large for table in pair for value in table.values())
    if rational and work > max(1000, len(rows) * len(columns) * len(large) // 8):
        enforce("size", len(rows) * len(columns), "there are about {} n-grams")
        fractions = cast(list[tuple[dict[Gram, fmpq], dict[Gram, fmpq]]], large)
        left = fmpq_mat([[pair[0].get(gram, ZERO) for pair in fractions] for gram in rows])
        right = fmpq_mat([[pair[1].get(gram, ZERO) for gram in columns] for pair in fractions])
        for start, values in zip(rows, (left * right).tolist()):
            for end, entry in zip(columns, values):
                if entry:
                    accumulate(result, start + end, entry)
        pairs = [pair for pair in pairs if len(pair[0]) <= 4 or len(pair[1]) <= 4]
    for first, second in pairs:
        for start, weight in first.items():
            for end, value in second.items():
                accumulate(result, start + end, weight * value)
        enforce("size", len(result), "there are over {} n-grams")
