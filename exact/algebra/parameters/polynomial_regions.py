"""Regions of several parameters, split by the signs of polynomials.

Emptiness is decided in part: sample points show that a region is not empty, and an identity between products of its
inequalities (Handelman) shows that it is. A region that is neither stays a case of the answer. That costs brevity,
never truth.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations_with_replacement

from flint import fmpq

from exact.algebra.numbers.arithmetic import ONE, ZERO, Value, product
from exact.algebra.parameters.formulas import Formula
from exact.algebra.parameters.intervals import ANY_SIGN, NOT_NULL, NULL, Atom, Line, Question, Signs, number_sign
from exact.algebra.parameters.simplex import in_cone

_SAMPLES = 120
# Large polynomials are evaluated at fewer points.
_FEW_SAMPLES, _MANY_TERMS = 12, 2_000
# Past these sizes a polynomial is not factored, and no identity is sought.
_FACTORED_TERMS = 40
_TABLEAU_ENTRIES, _ALL_TABLEAU_ENTRIES = 4_000, 150_000

Point = dict[str, Value]


def whole_space(names: list[str]) -> Space:
    draw = random.Random(0)
    scales = [fmpq(1), fmpq(1), fmpq(1, 3), fmpq(1, 10 * len(names)), fmpq(1, 1000 * len(names)), fmpq(5)]
    points: list[Point] = [
        {name: fmpq(draw.randrange(-1008 if k % 7 == 6 else 1, 1009), 1009) * scales[k % 6] for name in names}
        for k in range(_SAMPLES)
    ]
    return Space({name: Line(name) for name in names}, {}, points)


def _flipped(signs: Signs, by: int) -> Signs:
    return frozenset(sign * by for sign in signs)


def _primitive(polynomial: Formula) -> tuple[Formula, int]:
    """The monic multiple of a polynomial, and the sign of the multiplier."""
    leading = polynomial.top.leading_coefficient()
    return polynomial.scaled(ONE / leading), number_sign(leading)


def _only_parameter(polynomial: Formula) -> str | None:
    first, *others = polynomial.generators
    return first.name if first.is_parameter and not others else None


def _onto(polynomial: Formula, point: Point) -> Point | None:
    """A zero of a polynomial, found by changing a parameter in which it is linear. Random points miss boundaries."""
    for generator in polynomial.generators:
        if generator.is_parameter and len(polynomial.coefficients(generator)) == 2:
            at_zero, at_one = (polynomial.at(point | {generator.name: value}) for value in (ZERO, ONE))
            if isinstance(slope := at_one - at_zero, fmpq) and slope and isinstance(at_zero, fmpq):
                return point | {generator.name: -at_zero / slope}
    return None


@dataclass(frozen=True)
class Space:
    lines: dict[str, Line]
    facts: dict[Formula, Signs]
    points: list[Point]
    # What was learnt on the way here, in its simplest form, and the answer.
    learnt: tuple[Question, bool] | None = None
    # The work left for seeking identities, which all parts of one space share.
    effort: list[int] = field(default_factory=lambda: [_ALL_TABLEAU_ENTRIES])
    denied: frozenset[Question] = field(default_factory=frozenset)

    def witnesses(self) -> Iterator[Point]:
        return iter(self.points[: 2 * _FEW_SAMPLES])

    def split(self, question: Question) -> tuple[Space | None, Space | None]:
        """The parts where the answer is yes and no; None for a part that is proved empty."""
        if len(self.points) > _FEW_SAMPLES and sum(len(polynomial.top) for polynomial, _ in question) > _MANY_TERMS:
            parts = replace(self, points=self.points[:_FEW_SAMPLES]).split(question)
            return parts if all(parts) else (parts[0] and self, parts[1] and self)
        yes, open_atoms = self, []
        for atom in sorted(question, key=lambda atom: (atom[0].top.total_degree(), len(atom[0].top))):
            simple = yes.simplify(atom)
            if simple is False:
                return None, self
            if simple is not True:
                open_atoms.append(simple)
                yes = yes.assuming(simple)
        if not open_atoms:
            return self, None
        needed = self._without_consequences(open_atoms)
        if needed in self.denied:
            return None, self
        if len(needed) == 1:
            no = self.assuming((needed[0][0], ANY_SIGN - needed[0][1]))
        else:
            kept = {id(point) for point in yes.points}
            no = replace(self, points=[x for x in self.points if id(x) not in kept], denied=self.denied | {needed})
        return replace(yes, learnt=(needed, True)), replace(no, learnt=(needed, False))

    def _without_consequences(self, atoms: list[Atom]) -> Question:
        if len(atoms) <= 12 and all(len(polynomial.top) <= _FACTORED_TERMS for polynomial, _ in atoms):
            for atom in atoms[:-1]:
                others, rest = self, [other for other in atoms if other is not atom]
                for other in rest:
                    others = others.assuming(other)
                if others.possible_signs(atom[0]) <= atom[1]:
                    atoms = rest
        return tuple(atoms)

    def assuming(self, atom: Atom) -> Space:
        polynomial, signs = atom
        lines, name = self.lines, _only_parameter(polynomial)
        if name is not None:
            lines = {**lines, name: lines[name].where(polynomial, signs)}
        facts = {**self.facts, polynomial: self.facts.get(polynomial, ANY_SIGN) & signs}
        points = [point for point in self.points if number_sign(polynomial.at(point)) in signs]
        if not points and facts[polynomial] == NULL:
            moved = (_onto(polynomial, point) for point in self.points[:_FEW_SAMPLES])
            points = [x for x in moved if x and all(number_sign(fact.at(x)) in facts[fact] for fact in facts)]
        return replace(self, lines=lines, facts=facts, points=points)

    def simplify(self, atom: Atom) -> Atom | bool:
        """The atom without its factors of known sign, or its truth value if that is known."""
        polynomial, signs = atom
        if len(polynomial.top) <= _FACTORED_TERMS and polynomial.top.total_degree() > 1:
            constant, factors = polynomial.factors()
            signs, unknown = _flipped(signs, number_sign(constant)), []
            for factor, exponent in factors:
                found = self.possible_signs(factor) if isinstance(factor, Formula) else {number_sign(factor)}
                found = {sign**exponent for sign in found}
                if found == {0}:
                    return 0 in signs
                if len(found) == 1:
                    signs = _flipped(signs, found.pop())
                else:
                    unknown += [factor] * (2 - exponent % 2)
            rest = product(unknown)
            if not isinstance(rest, Formula):
                return number_sign(rest) in signs
            polynomial = rest
        polynomial, flip = _primitive(polynomial)
        signs, possible = _flipped(signs, flip), self.possible_signs(polynomial)
        if not possible & signs or possible <= signs:
            return bool(possible & signs)
        return polynomial, signs

    def possible_signs(self, polynomial: Formula) -> Signs:
        polynomial, flip = _primitive(polynomial)
        possible = set(self.facts.get(polynomial, ANY_SIGN))
        if (name := _only_parameter(polynomial)) is not None:
            possible &= {sign for _, sign in self.lines[name].signs(polynomial)}
        if len(possible) > 1 and len(polynomial.top) <= _FACTORED_TERMS:
            seen = {number_sign(polynomial.at(point)) for point in self.points}
            for side in (NOT_NULL & possible) - seen:
                if self._refutes(polynomial.scaled(side), strict=False):
                    possible -= {side, 0}
                elif self._refutes(polynomial.scaled(side), strict=True):
                    possible -= {side}
        return _flipped(frozenset(possible), flip)

    def _inequalities(self, polynomial: Formula) -> list[tuple[Formula, bool]]:
        """What is known to be non-negative, and whether strictly so, among facts linked to a polynomial."""
        linked = set(polynomial.generators)
        small = [fact for fact in self.facts if len(fact.top) <= _FACTORED_TERMS]
        linked.update(*[fact.generators for fact in small if linked.intersection(fact.generators)])
        return [
            (fact.scaled(side), 0 not in self.facts[fact])
            for fact in small
            if linked.issuperset(fact.generators)
            for side in (1, -1)
            if -side not in self.facts[fact]
        ]

    def _refutes(self, polynomial: Formula, *, strict: bool) -> bool:
        """Whether `polynomial` > 0 (or ≥ 0) is impossible: some sum of non-negative terms, one positive, is zero."""
        if self.effort[0] < 0 and polynomial.top.total_degree() > 1:
            return False
        known = self._inequalities(polynomial)
        terms: list[tuple[Value, bool]] = [(ONE, True), (polynomial, strict), *known]
        degree = polynomial.top.total_degree()
        for count in range(2, min(degree, 4) + 1):
            if len(known) ** count > 20 * _TABLEAU_ENTRIES:
                break
            for group in combinations_with_replacement(known, count):
                if sum(fact.top.total_degree() for fact, _ in group) <= degree and len(terms) < 200:
                    terms.append((product(fact for fact, _ in group), all(is_strict for _, is_strict in group)))
        tables = [_monomials(term) for term, _ in terms]
        if not all(tables):
            return False
        monomials = list(dict.fromkeys(monomial for table in tables for monomial in table))
        self.effort[0] -= min(len(monomials) * len(tables), _TABLEAU_ENTRIES)
        if len(monomials) * len(tables) > _TABLEAU_ENTRIES:
            return False
        columns = [
            [*(table.get(monomial, ZERO) for monomial in monomials), fmpq(int(is_strict))]
            for table, (_, is_strict) in zip(tables, terms)
        ]
        return in_cone(columns, [*[ZERO] * len(monomials), ONE])


def _monomials(polynomial: Value) -> dict[tuple[tuple[str, int], ...], fmpq]:
    if not isinstance(polynomial, Formula):
        return {(): polynomial} if isinstance(polynomial, fmpq) else {}
    labels = [generator.label for generator in polynomial.ring.generators]
    return {
        tuple((label, int(e)) for label, e in zip(labels, exponents) if e): coefficient
        for exponents, coefficient in polynomial.top.terms()
    }
