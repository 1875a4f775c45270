"""What the four model types share."""

from __future__ import annotations

import html
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, ClassVar, Self

import sympy

from exact.algebra.numbers.arithmetic import Value
from exact.algebra.parameters.cases import remembered
from exact.algebra.symbolic.from_sympy import Converter
from exact.budget import enforce
from exact.errors import ModelError
from exact.models.reduction import Reduction
from exact.models.syntax.weights import as_number, as_weight, is_writable, weight_text
from exact.pickles import stored
from exact.threads import cached_property

_LINES_IN_NOTEBOOK = 200


@stored
class Weighted:
    """An immutable rule: its `_fields`, then a weight. `_row` names the distribution that it belongs to."""

    __slots__ = ("_fields", "_weight")
    _fields: tuple[Any, ...]
    _weight: sympy.Expr

    @classmethod
    def _unchecked(cls, fields: tuple[Any, ...], weight: sympy.Expr) -> Self:
        rule = object.__new__(cls)
        rule._fields, rule._weight = fields, weight
        return rule

    @property
    def weight(self) -> sympy.Expr:
        return self._weight

    @property
    def _row(self) -> Hashable:
        raise NotImplementedError

    def _sides(self) -> tuple[str, str]:
        raise NotImplementedError

    def _weighing(self, weight: Any) -> Self:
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

    def __reduce__(self) -> tuple[Any, ...]:
        # As text, since unpickling would evaluate an unevaluated power or Piecewise and so change its form.
        as_text = not self._weight.is_Rational and is_writable(self._weight)
        return type(self), (*self._fields, weight_text(self._weight) if as_text else self._weight)


def merged(rules: Iterable[Any], kind: type[Weighted]) -> tuple[Any, ...]:
    """The rules in order, with duplicates added up."""
    unique: dict[tuple[Any, ...], Weighted] = {}
    for rule in rules:
        if type(rule) is not kind:
            raise ModelError(f"{rule!r} is not a {kind.__name__}")
        count = len(unique)
        earlier = unique.setdefault(rule._fields, rule)
        if len(unique) == count:
            unique[rule._fields] = rule._weighing(earlier.weight + rule.weight)
    enforce("rules", len(unique), "a model has {} rules")
    return tuple(unique.values())


def by_row(rules: Iterable[Any]) -> dict[Any, list[Any]]:
    rows: dict[Any, list[Any]] = {}
    for rule in rules:
        rows.setdefault(rule._row, []).append(rule)
    return rows


@stored
class Model:
    """An immutable model. Two are equal if they have the same type, start and rules, in any order."""

    _FORMAT: ClassVar[str]
    rules: tuple[Any, ...]
    start: Any

    def _set(self, **attributes: Any) -> None:
        vars(self).update(attributes)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed; make a new one")

    def _arguments(self) -> dict[str, Any]:
        """What the constructor needs to make this model again."""
        return {"rules": self.rules, "start": self.start}

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._arguments() | changes)

    def _weighted(self) -> tuple[Any, ...]:
        """Everything that has a weight."""
        return self.rules

    def _reweighted(self, change: Callable[[Any], Any]) -> Self:
        return self._replace(rules=[rule._weighing(change(rule)) for rule in self.rules])

    def _underlying(self) -> Self:
        """The same rules with no parameters, for questions that ask only which weights are zero."""
        return self._reweighted(lambda rule: int(rule.weight != 0)) if self.parameters else self

    @cached_property
    def _symbolic_weights(self) -> tuple[sympy.Expr, ...]:
        irrational = [rule._weight for rule in self._weighted() if not rule._weight.is_Rational]
        return tuple(dict.fromkeys(weight for weight in irrational if weight.free_symbols))

    @cached_property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """The symbols that occur in weights, sorted by name."""
        return tuple(sorted({symbol for weight in self._symbolic_weights for symbol in weight.free_symbols}, key=str))

    @property
    def terminals(self) -> tuple[str, ...]:
        """In order of first use."""
        raise NotImplementedError

    def subs(self, mapping: Mapping[Any, Any] | None = None, /, **values: Any) -> Self:
        """The model with numbers or formulas for parameters, which are given as names or symbols.

        >>> print(parse("S -> S S [p] | 'a' [1 - p]").subs(p=0.1))
        S -> S S [1/10]
        S -> 'a' [9/10]
        """
        given = {sympy.Symbol(str(name)): as_number(value) for name, value in {**dict(mapping or {}), **values}.items()}
        if unknown := sorted(map(str, given.keys() - set(self.parameters))):
            known = ", ".join(map(str, self.parameters)) or "none"
            raise ModelError(f"the model has no parameter {', '.join(unknown)}; it has {known}")
        changed = {weight: substitute(weight, given) for weight in self._symbolic_weights}
        return self._reweighted(lambda rule: changed.get(rule.weight, rule.weight))

    def _reduce(self, value_of: Converter) -> Reduction:
        raise NotImplementedError

    def _row_sums(self) -> dict[str, Value]:
        """The total weight of each distribution that the start reaches, by its name."""
        reduction = reduce(self)
        system = reduction.system
        return {reduction.names[i]: system.row_sums[i] for i in system.reachable if i < reduction.shown}

    def _lines(self) -> Iterable[str]:
        raise NotImplementedError

    def _identity(self) -> Hashable:
        return self.start, frozenset(self.rules)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._identity() == other._identity()

    @cached_property
    def _hash(self) -> int:
        return hash(self._identity())

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return _construct, (type(self), self._arguments())

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {len(self.rules):,} rules, start {self.start!r}>"

    def _repr_html_(self) -> str:
        lines = [line for _, line in zip(range(_LINES_IN_NOTEBOOK + 1), self._lines())]
        if len(lines) > _LINES_IN_NOTEBOOK:
            lines[-1] = f"# ... {len(self.rules):,} rules in all"
        return "<pre>" + html.escape("\n".join(lines)) + "</pre>"


def _construct(kind: type[Model], arguments: dict[str, Any]) -> Model:
    return kind(**arguments)


def substitute(expr: sympy.Expr, given: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    """Substitute all at once. Numbers may go in turn, which lets a Piecewise skip the pieces that do not apply."""
    return expr.subs(given, simultaneous=any(value.free_symbols for value in given.values()))


def at_point(given: Any, point: Mapping[sympy.Symbol, Any]) -> Any:
    """A model with its own parameters taken from a point that may have others too. Anything else is kept."""
    return given.subs({symbol: point[symbol] for symbol in given.parameters}) if isinstance(given, Model) else given


def converter(model: Model) -> Converter:
    """Gives each of a model's weights one value, so that a `Real` is recognised as itself."""
    return Converter() if model.parameters else _numeric_converter(model)


@remembered
def _numeric_converter(model: Model) -> Converter:
    return Converter()


@remembered
def reduce(model: Model) -> Reduction:
    return model._reduce(converter(model))


def require_model(given: object) -> None:
    if not isinstance(given, Model):
        raise ModelError(f"expected a model, but got {type(given).__name__}: make one with exact.parse or exact.read")
