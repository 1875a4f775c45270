"""What is wrong with a model, by name: the findings that `exact analyze` reports."""

from collections.abc import Iterator
from heapq import nlargest
from itertools import chain
from operator import itemgetter

from flint import fmpq

from exact.algebra.numbers.arithmetic import INFINITY, Value, is_one
from exact.algebra.numbers.digits import decimal_text
from exact.algebra.parameters.formulas import Formula
from exact.algebra.parameters.signs import equals_one
from exact.algebra.solvers.equations import dependencies
from exact.algebra.symbolic.to_sympy import to_sympy
from exact.analysis.about_model.consistency import blocks, is_consistent
from exact.analysis.about_model.decimal_errors import misses_by_rounding
from exact.analysis.asking.questions import cases_of
from exact.errors import Undecided
from exact.graphs import components
from exact.models.interface import Model, reduce, remarks, row_noun, row_sums
from exact.models.rules import Weighted, by_row, fraction_of, power_of, row_name_of
from exact.models.syntax.formula_parser import decimal_fraction
from exact.models.syntax.symbols import listed, name_text
from exact.models.syntax.weights import is_logarithmic, weight_text

_RULES_SHOWN = 3


def findings(model: Model) -> list[str]:
    if not model.parameters:
        return [*_structural(model), *_runaway(model)]
    outcomes = (case.outcome for case in cases_of(lambda model: list(_structural(model)), model, subcritical=True))
    return next((outcome for outcome in outcomes if isinstance(outcome, list)), [])


def _structural(model: Model) -> Iterator[str]:
    yield from _improper_rows(model)
    yield from remarks(model)


def _differs_from_one(row_sum: Value) -> bool:
    try:
        return not is_one(row_sum) and (isinstance(row_sum, Formula) or not equals_one(row_sum))
    except Undecided:
        return False


def _sum_text(row_sum: Value) -> str:
    if isinstance(row_sum, Formula):
        return weight_text(to_sympy(row_sum))
    short = isinstance(row_sum, fmpq) and row_sum.height_bits() < 7
    return str(row_sum) if short else decimal_text(row_sum, 20 if isinstance(row_sum, fmpq) else 9)


def _has_logarithm(rule: Weighted) -> bool:
    return power_of(rule) is not None or (fraction_of(rule) is None and is_logarithmic(rule.weight))


def _improper_rows(model: Model) -> Iterator[str]:
    sums = row_sums(model)
    improper = [name for name, row_sum in sums.items() if _differs_from_one(row_sum)]
    if not improper:
        return
    shown = [f"{name} ({_sum_text(sums[name])})" if k < 5 else name for k, name in enumerate(improper)]
    yield f"Improper {row_noun(model)}s, with their sums: {listed(shown, 5)}"
    rows = {row_name_of(rules[0]): rules for rules in by_row(model.rules).values()}
    rules = [rows[name] for name in improper if name in rows]
    weights = [[weight for weight in map(fraction_of, row) if weight is not None] for row in rules]
    if list(map(len, weights)) != list(map(len, rules)):
        if any(map(_has_logarithm, chain.from_iterable(rules))):
            yield (
                "Logarithms are taken exactly as written, so their rounding shows. --normalize makes each row sum to 1."
            )
    elif weights:
        if all(map(misses_by_rounding, weights)):
            cause = "The model is improper by rounding: rows miss 1 by no more than their decimals explain."
        elif all(weight.q == 1 for row in weights for weight in row):
            cause = "The weights look like counts."
        else:
            yield "The weights are taken as written. --normalize divides each row by its sum."
            return
        yield f"{cause} --normalize divides each row by its sum; --rationalize snaps rounded decimals to fractions."


def _runaway(model: Model) -> Iterator[str]:
    """The components that grow, and the rules that add most to their growth."""
    try:
        reduction = reduce(model)
        if is_consistent(model) or not reduction.has_expectation_matrix:
            return
        growing = [set(members) for members, block in blocks(model) if block.radius_sign() > 0]
        if not reduction.is_direct:
            growing = [set(members) for members, block in reduction.system.mean_blocks if block.radius_sign() > 0]
    except Undecided:
        return
    for members in growing[:_RULES_SHOWN]:
        # A rule with several children in the component comes before any with one.
        shares: dict[int, tuple[bool, fmpq, Weighted]] = {}
        for i in sorted(members):
            for weight, factors, origin in reduction.system.equations[i]:
                if origin.rule is not None and (children := sum(map(members.__contains__, factors))):
                    share = weight * children
                    size = share if isinstance(share, fmpq) else decimal_fraction(decimal_text(share, 6))
                    shares[id(origin.rule)] = children > 1, size, origin.rule
        worst = [rule for _, _, rule in nlargest(_RULES_SHOWN, shares.values(), key=itemgetter(0, 1))]
        names = listed(name_text(reduction.names[i]) for i in sorted(members))
        yield f"Runs away at {names}, mostly through:" + "".join(f"\n  {rule}" for rule in worst)


def diverging_symbols(model: Model) -> list[str]:
    """The lowest useful symbols with infinite mass: those that diverge on their own account."""
    reduction = reduce(model)
    masses, needs = reduction.useful.inside(), dependencies(reduction.useful.equations)
    found = []
    for members in components(needs):
        below = {j for i in members for j in needs[i]} - set(members)
        if masses[members[0]] is INFINITY and not any(masses[j] is INFINITY for j in below):
            found += [reduction.names[i] for i in members]
    return list(dict.fromkeys(found))
