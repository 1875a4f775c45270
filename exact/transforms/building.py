"""Make models from the tables that the kernels return."""

import re
from typing import Any, TypeVar

import sympy

from exact.errors import ModelError
from exact.memory import collector_paused
from exact.models.model import Model, Weighted, reduce
from exact.models.reduction import Reduction
from exact.models.syntax.weights import as_weight
from exact.models.tree_grammar import NIL, TreeGrammar

Kind = TypeVar("Kind", bound=Weighted)


@collector_paused()
def rules_from(kind: type[Kind], table: dict[tuple[Any, ...], sympy.Expr]) -> list[Kind]:
    """One rule for each key, which holds its fields."""
    checked: dict[sympy.Expr, sympy.Expr] = {}
    for weight in table.values():
        if not weight.is_Rational and weight not in checked:
            checked[weight] = as_weight(weight)
    make = kind._unchecked
    return [make(fields, weight if weight.is_Rational else checked[weight]) for fields, weight in table.items()]


def context_free(model: Model) -> Reduction:
    if isinstance(model, TreeGrammar) and (model._auxiliary or any(rule.rhs == (NIL,) for rule in model.rules)):
        raise ModelError("a tree-adjoining grammar is not context-free, so it has no such form")
    return reduce(model)


def plain(text: str) -> str:
    """Text as part of a generated name that needs no quotes."""
    return re.sub(r"[^\w-]", "_", text)[:24]
