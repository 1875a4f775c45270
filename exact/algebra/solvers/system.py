"""A monotone polynomial system with a start: its inside and outside values, and the counts that they give."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import Generic, TypeVar

from flint import fmpq

from exact.algebra.numbers.arithmetic import (
    INFINITY,
    ONE,
    ZERO,
    SparseMatrix,
    SparseVector,
    Value,
    accumulate,
    over_one_denominator,
    product,
    total,
    transpose,
)
from exact.algebra.numbers.reals import NUMBERS, Real
from exact.algebra.parameters.cases import remembered
from exact.algebra.parameters.logarithms import LogSum, information
from exact.algebra.parameters.signs import is_identically_one
from exact.algebra.solvers.bulk import Column
from exact.algebra.solvers.equations import Equations, dependencies, jacobian, jacobian_at_one, productive, row_sums
from exact.algebra.solvers.fixed_points import least_solution
from exact.algebra.solvers.linear import Block, LinearSystem, cyclic_blocks
from exact.budget import current_limits
from exact.graphs import reach
from exact.progress import announce
from exact.threads import cached_property

Tag_co = TypeVar("Tag_co", covariant=True)

# Given the least solution, whether the start's value is proved to be 1.
MassProof = Callable[[list[Value]], bool]
Key = TypeVar("Key", bound=Hashable)

# From this many monomials on, numbers that have no closed form are computed in bulk.
_BULK_MONOMIALS = 2_000


class System(Generic[Tag_co]):
    """x = f(x), with positive coefficients. Whatever is solved once is kept.

    The type parameter is that of the monomials' tags. A function that ignores them takes a `System[object]`.

    Digits cannot show that a mass is exactly 1. A model that has a proof of its own gives it as `proves_mass_one`.
    """

    def __init__(
        self,
        equations: Equations[Tag_co],
        start: int,
        *,
        is_trimmed: bool = False,
        proves_mass_one: MassProof | None = None,
    ) -> None:
        self.equations, self.start, self._proves_mass_one = equations, start, proves_mass_one
        if is_trimmed:
            # There is nothing to trim, so these two cached properties are known already.
            vars(self).update(_alive=self, reached=self)

    @cached_property
    def row_sums(self) -> list[Value]:
        return row_sums(self.equations)

    @cached_property
    def mean_matrix(self) -> SparseMatrix:
        """The Jacobian at 1."""
        return jacobian_at_one(self.equations)

    @cached_property
    def productive(self) -> frozenset[int]:
        return frozenset(productive(self.equations))

    @cached_property
    def reachable(self) -> list[int]:
        return sorted(reach([self.start], dependencies(self.equations).__getitem__))

    @cached_property
    def _alive(self) -> System[Tag_co]:
        """This system without the monomials that are zero in the least solution."""
        alive = self.productive
        if all(i in alive or not monomials for i, monomials in enumerate(self.equations)) and (
            len(alive) == len(self.equations) or all(map(alive.issuperset, dependencies(self.equations)))
        ):
            return self
        return self._part([[term for term in row if alive.issuperset(term[1])] for row in self.equations])

    @cached_property
    def reached(self) -> System[Tag_co]:
        """This system with empty equations for what the start does not reach."""
        kept = set(self.reachable)
        if all(i in kept or not monomials for i, monomials in enumerate(self.equations)):
            return self
        return self._part([row if i in kept else [] for i, row in enumerate(self.equations)])

    def _part(self, equations: Equations[Tag_co]) -> System[Tag_co]:
        """A system of some of the monomials, in which the start keeps its value."""
        return System(equations, self.start, proves_mass_one=self._proves_mass_one)

    @cached_property
    def trimmed(self) -> System[Tag_co]:
        """The part of this system that contributes to the start's value. The unknowns keep their numbers."""
        return self._alive.reached

    @cached_property
    def mean_blocks(self) -> list[tuple[list[int], Block]]:
        return cyclic_blocks(self.mean_matrix)

    @cached_property
    def is_stochastic(self) -> bool:
        """Whether each row that has monomials sums to 1, whatever the parameters."""
        return all(not row or is_identically_one(row_sum) for row_sum, row in zip(self.row_sums, self.equations))

    @remembered
    def terminates(self) -> bool:
        """Whether the rows are stochastic and the least solution is 1, apart from unknowns that occur nowhere."""
        return (
            self.is_stochastic
            and self._alive is self
            and all(block.radius_at_most_one() for _, block in self.mean_blocks)
        )

    @remembered
    def inside(self) -> list[Value]:
        announce("solving for inside values")
        if self._alive is not self:
            return self._alive.inside()
        if self.terminates():
            return [ONE if monomials else ZERO for monomials in self.equations]
        x = least_solution(self.equations)
        if isinstance(x[self.start], Real) and self._proves_mass_one and self._proves_mass_one(x):
            x[self.start] = ONE
        return x

    def mass(self) -> Value:
        return self.trimmed.inside()[self.start]

    @remembered
    def jacobian(self) -> SparseMatrix:
        """The non-zero partial derivatives at the least solution."""
        if self.terminates():
            return self.mean_matrix
        x = self.inside()
        if not self._suits_bulk(x) or self._alive is not self:
            return [{j: slope for j, slope in row.items() if slope} for row in jacobian(self.equations, x)]
        # A monomial's derivative by one of its factors is its value over that factor.
        uses: list[dict[int, list[int]]] = [defaultdict(list) for _ in self.equations]
        position = 0
        for places, row in zip(uses, self.equations):
            for _, factors, _ in row:
                for j in factors:
                    places[j].append(position)
                position += 1
        sums = iter(self._terms().sums(group for places in uses for group in places.values()))
        return [{j: next(sums) / x[j] for j in places} for places in uses]

    @cached_property
    def _is_large_and_numeric(self) -> bool:
        return sum(map(len, self.equations)) >= _BULK_MONOMIALS and all(isinstance(s, NUMBERS) for s in self.row_sums)

    def _suits_bulk(self, values: list[Value]) -> bool:
        """Whether the system is large, and some of these finite numbers came from an enclosure of a solution."""
        return (
            any(isinstance(value, Real) and isinstance(value.operation, int) for value in values)
            and all(isinstance(value, NUMBERS) for value in values)
            and self._is_large_and_numeric
        )

    @cached_property
    def _weights(self) -> Column:
        return Column.of_weights(self.equations)

    @remembered
    def _terms(self) -> Column:
        """The value of each monomial at the least solution."""
        return self._weights if self.terminates() else self._weights.times_factors(self.equations, self.inside())

    @remembered
    def _counts(self) -> Column:
        return self._terms().times_rows(self.equations, self.outside())

    @remembered
    def outside(self) -> list[Value]:
        transposed = transpose(self.jacobian())
        announce("solving for outside values")
        solution = LinearSystem(transposed).solve({self.start: ONE})
        return [solution.get(i, ZERO) for i in range(len(self.equations))]

    @remembered
    def renormalized(self) -> System[Tag_co]:
        """The proper system with the same distribution given termination, if the mass is finite."""
        useful = self.trimmed
        inside = useful.inside()
        equations: Equations[Tag_co] = []
        for row, mass in zip(useful.equations, inside):
            shares = [weight * product([inside[j] for j in factors]) for weight, factors, _ in row]
            # The shares add up to the mass. Dividing by their sum lets algebra show that the new row sums to 1.
            whole = total(shares) if Real in map(type, shares) else mass
            equations.append([(share / whole, factors, tag) for share, (_, factors, tag) in zip(shares, row)])
        return System(equations, self.start)

    def counts(self, wanted: Callable[[Tag_co], bool] | None = None) -> Iterator[tuple[Tag_co, Value, Value]]:
        """The tag, weight and expected count of each monomial that contributes to the start's value, if wanted."""
        useful = self.trimmed
        inside, all_ones = useful.inside(), useful.terminates()
        for monomials, outside in zip(useful.equations, useful.outside()):
            for weight, factors, tag in monomials:
                if wanted is not None and not wanted(tag):
                    continue
                count = outside * weight
                if not all_ones:
                    for factor in factors:
                        count = count * inside[factor]
                yield tag, weight, count

    def total_counts(self, key: Callable[[tuple[int, ...], Tag_co], Key | None]) -> tuple[dict[Key, Value], Value]:
        """The total expected count of the monomials with each key, which their factors and tag give. None is no key.

        The counts are over the denominator that comes with them, which spares long fractions a gcd at every step.
        """
        useful, found = self.trimmed, defaultdict[Key | None, list[int]](list)
        terms = [term for row in useful.equations for term in row]
        for position, (_, factors, tag) in enumerate(terms):
            found[key(factors, tag)].append(position)
        groups = {name: positions for name, positions in found.items() if name is not None}
        if not groups:
            return {}, ONE
        inside, outside = useful.inside(), useful.outside()
        if useful._suits_bulk([*inside, *outside]):
            return dict(zip(groups, useful._counts().sums(groups.values()))), ONE
        rows = [i for i, row in enumerate(useful.equations) for _ in row]
        all_ones, shares = useful.terminates(), defaultdict[int, dict[Key, Value]](dict)
        for name, positions in groups.items():
            for position in positions:
                weight, factors, _ = terms[position]
                share = weight if all_ones else weight * product([inside[j] for j in factors])
                row = shares[rows[position]]
                row[name] = row[name] + share if name in row else share
        scaled = {i: over_one_denominator(list(row.values())) for i, row in shares.items()}
        contexts, denominator = over_one_denominator([outside[i] / unit for i, (_, unit) in scaled.items()])
        totals: dict[Key, Value] = {}
        for context, row, (numerators, _) in zip(contexts, shares.values(), scaled.values()):
            for name, numerator in zip(row, numerators):
                totals[name] = totals[name] + context * numerator if name in totals else context * numerator
        return totals, denominator

    def rewards(self, reward: Callable[[Tag_co], int]) -> SparseVector:
        """For each unknown, the sum of its monomials' values, each times a whole number that its tag earns."""
        inside, all_ones = self.inside(), self.terminates()
        in_bulk, position = self._suits_bulk(inside), 0
        earned: SparseVector = {}
        groups = defaultdict[tuple[int, int], list[int]](list)
        for i, row in enumerate(self.equations):
            for weight, factors, tag in row:
                if (points := reward(tag)) and in_bulk:
                    groups[i, points].append(position)
                elif points:
                    value = weight if all_ones else weight * product([inside[j] for j in factors])
                    accumulate(earned, i, value if points == 1 else value * points)
                position += 1
        for (i, points), value in zip(groups, self._terms().sums(groups.values()) if groups else ()):
            accumulate(earned, i, value * int(points))
        return earned

    def expectation(self, reward: Callable[[Tag_co], int]) -> Value:
        """The expected total of a whole number that each monomial earns, given its tag."""
        earned = self.trimmed.rewards(reward)
        outside = self.trimmed.outside() if earned else []
        return total(outside[i] * amount for i, amount in earned.items())

    @remembered
    def information(self) -> LogSum:
        """The expected sum of log(1/weight) over the monomials of a derivation."""
        useful = self.trimmed
        values = [*useful.inside(), *useful.outside()]
        is_finite = not any(value is INFINITY for value in values)
        if not is_finite and self.mass() is not INFINITY:
            # Up to a constant this is the entropy of a true distribution, whatever the sizes of the weights.
            return LogSum(infinite=1)
        if useful._suits_bulk(values) or (is_finite and useful._has_too_many_logarithms()):
            return LogSum(((-useful._counts().dot_logarithms(useful._weights), Real("exp", ONE)),))
        return information((count, weight) for _, weight, count in useful.counts())

    def _has_too_many_logarithms(self) -> bool:
        """Whether an entropy is sure to be past the limit on terms, and so to be only enclosed."""
        integers, most = set(), current_limits().terms
        weights = {id(weight): weight for row in self.equations for weight, _, _ in row}
        for weight in weights.values() if 2 * len(weights) > most and self._is_large_and_numeric else ():
            if isinstance(weight, fmpq):
                integers.update((int(weight.p), int(weight.q)))
                if len(integers) > most:
                    return True
        return False
