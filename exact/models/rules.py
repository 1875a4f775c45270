"""What rules, moves and choices share: each is an immutable shape with a weight."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Self, TypeAlias, TypeVar

import sympy

from exact.budget import enforce
from exact.errors import ModelError
from exact.memory import collector_paused
from exact.models.syntax.weights import WeightLike, as_weight, is_writable, weight_text
from exact.pickles import stored

# A rule without its weight: the arguments of its constructor.
Shape: TypeAlias = tuple[Hashable, ...]


@stored
class Weighted:
    """An immutable rule: its `_fields`, then a weight. `_row` names the distribution that it belongs to."""

    __slots__ = ("_fields", "_weight")
    _fields: Shape
    _weight: sympy.Expr

    @classmethod
    def _unchecked(cls, fields: Shape, weight: sympy.Expr) -> Self:
        rule = object.__new__(cls)
        rule._fields, rule._weight = fields, weight
        return rule

    @property
    def weight(self) -> sympy.Expr:
        return self._weight

    @property
    def _row(self) -> Hashable:
        raise NotImplementedError

    @property
    def _row_name(self) -> str:
        return str(self._row)

    def _sides(self) -> tuple[str, str]:
        raise NotImplementedError

    def _weighing(self, weight: WeightLike) -> Self:
        try:
            return self._unchecked(self._fields, as_weight(weight))
        except ModelError as error:
            raise ModelError(f"{error}, in {self}") from None

    def __str__(self) -> str:
        left, right = self._sides()
        return f"{left} -> {right}{' ' if right else ''}[{weight_text(self._weight)}]"

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self._fields))}, {weight_text(self._weight)!r})"

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._fields == other._fields and self._weight == other._weight

    def __hash__(self) -> int:
        return hash(self._fields)

    def __reduce__(self) -> tuple[object, ...]:
        # As text, since unpickling would evaluate an unevaluated power or Piecewise and so change its form.
        as_text = not self._weight.is_Rational and is_writable(self._weight)
        return type(self), (*self._fields, weight_text(self._weight) if as_text else self._weight)


Kind = TypeVar("Kind", bound=Weighted)
Key = TypeVar("Key", bound=Shape)


def shape_of(rule: Weighted) -> Shape:
    """What stays the same when a rule gets another weight."""
    return rule._fields


def sides_of(rule: Weighted) -> tuple[str, str]:
    """The text before and after a rule's arrow."""
    return rule._sides()


def row_name_of(rule: Weighted) -> str:
    """The name that `interface.row_sums` gives to the rule's row."""
    return rule._row_name


def by_row(rules: Iterable[Kind]) -> dict[Hashable, list[Kind]]:
    rows: dict[Hashable, list[Kind]] = {}
    for rule in rules:
        rows.setdefault(rule._row, []).append(rule)
    return rows


def merged(rules: Iterable[Kind], kind: type[Kind]) -> tuple[Kind, ...]:
    """The rules in order, with duplicates added up."""
    unique: dict[Shape, Kind] = {}
    for rule in rules:
        if type(rule) is not kind:
            raise ModelError(f"{rule!r} is not a {kind.__name__}")
        count = len(unique)
        earlier = unique.setdefault(rule._fields, rule)
        if len(unique) == count:
            unique[rule._fields] = rule._weighing(earlier.weight + rule.weight)
    enforce("rules", len(unique), "a model has {} rules")
    return tuple(unique.values())


@collector_paused()
def rules_from(kind: type[Kind], table: Mapping[Key, sympy.Expr]) -> list[Kind]:
    """One rule for each shape in a table of weights. The shapes are trusted, and the weights are checked."""
    checked: dict[sympy.Expr, sympy.Expr] = {}
    for weight in table.values():
        if not weight.is_Rational and weight not in checked:
            checked[weight] = as_weight(weight)
    make = kind._unchecked
    return [make(fields, weight if weight.is_Rational else checked[weight]) for fields, weight in table.items()]
