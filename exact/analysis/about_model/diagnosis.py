"""What is wrong with a model, by name: the findings that `exact analyze` reports."""

from collections.abc import Iterator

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
from exact.graphs import components, is_cyclic
from exact.models.automaton import has_backoff
from exact.models.model import Model, by_row, reduce
from exact.models.pushdown import Pushdown
from exact.models.syntax.symbols import listed, name_text
from exact.models.syntax.weights import is_logarithmic, weight_text
from exact.models.tree_grammar import TreeGrammar

_RULES_SHOWN = 3


def findings(model: Model) -> list[str]:
    if not model.parameters:
        return [*_structural(model), *_runaway(model)]
    outcomes = (case.outcome for case in cases_of(lambda model: list(_structural(model)), model, subcritical=True))
    return next((outcome for outcome in outcomes if isinstance(outcome, list)), [])


def _structural(model: Model) -> Iterator[str]:
    yield from _improper_rows(model)
    yield from _useless(model)
    if isinstance(model, TreeGrammar):
        yield from _dirty_trees(model)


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


def _improper_rows(model: Model) -> Iterator[str]:
    sums = model._row_sums()
    improper = [name for name, row_sum in sums.items() if _differs_from_one(row_sum)]
    if not improper:
        return
    shown = [f"{name} ({_sum_text(sums[name])})" if k < 5 else name for k, name in enumerate(improper)]
    yield f"Improper {'sites' if isinstance(model, TreeGrammar) else 'rows'}, with their sums: {listed(shown, 5)}"
    rows = {row if isinstance(row, str) else ", ".join(row): rules for row, rules in by_row(model.rules).items()}
    weights = [[rule.weight for rule in rows[name]] for name in improper if name in rows]
    if any(is_logarithmic(weight) for row in weights for weight in row):
        yield "Logarithms are taken exactly as written, so their rounding shows. --normalize makes each row sum to 1."
    elif weights and all(weight.is_Rational for row in weights for weight in row):
        if all(misses_by_rounding([fmpq(weight.p, weight.q) for weight in row]) for row in weights):
            cause = "The model is improper by rounding: rows miss 1 by no more than their decimals explain."
        elif all(weight.is_Integer for row in weights for weight in row):
            cause = "The weights look like counts."
        else:
            yield "The weights are taken as written. --normalize divides each row by its sum."
            return
        yield f"{cause} --normalize divides each row by its sum; --rationalize snaps rounded decimals to fractions."


def _useless(model: Model) -> Iterator[str]:
    reduction = reduce(model)
    system, own = reduction.system, list(enumerate(reduction.names[: reduction.shown]))
    if isinstance(model, Pushdown):
        used = {origin.rule for row in system.equations for _, _, origin in row}
        if idle := [str(move) for move in model.rules if move not in used]:
            yield f"Moves in no halting run: {listed([f'`{move}`' for move in idle], _RULES_SHOWN)}"
        return
    reached = set(system.reachable)
    if barren := [name_text(name) for i, name in own if i not in system.productive]:
        yield f"Unproductive, with no finite derivation: {listed(barren)}"
    if has_backoff(model):
        return
    if unreached := [name_text(name) for i, name in own if i not in reached]:
        yield f"Unreachable from the start: {listed(unreached)}"
    useful = reduction.useful.equations
    if stranded := [name_text(name) for i, name in own if i in reached and i in system.productive and not useful[i]]:
        yield f"Useless, reached only beside an unproductive symbol: {listed(stranded)}"


def _dirty_trees(model: TreeGrammar) -> Iterator[str]:
    system = reduce(model).system
    chosen = {origin.rule.rhs[0] for row in system.reached.equations for _, _, origin in row if origin.rule}
    if unreached := [name for name in model.trees if name not in chosen and name != model.start]:
        yield f"Dirty: unreachable trees: {listed(unreached)}"
    silent = [[term for term in row if not term[2].words] for row in system.equations]
    needs = dependencies(silent)
    looping: dict[str, None] = {}
    for members in components(needs):
        if is_cyclic(members, needs):
            inside = set(members)
            looping |= {
                tag.rule.rhs[0]: None for i in members for _, factors, tag in silent[i] if inside & set(factors)
            }
    if looping:
        yield f"Dirty: a loop of trees with no yield: {listed(looping)}"
    if bare := [name for name, tree in model.trees.items() if not tree.words]:
        yield f"Unlexicalised trees: {listed(bare)}"


def _runaway(model: Model) -> Iterator[str]:
    """The components that grow, and the rules that add most to their growth."""
    try:
        if is_consistent(model) or has_backoff(model):
            return
        reduction = reduce(model)
        growing = [set(members) for members, block in blocks(model) if block.radius_sign() > 0]
        if isinstance(model, Pushdown):
            growing = [set(members) for members, block in reduction.system.mean_blocks if block.radius_sign() > 0]
    except Undecided:
        return
    for members in growing[:_RULES_SHOWN]:
        shares: dict[str, float] = {}
        for i in sorted(members):
            for weight, factors, origin in reduction.system.equations[i]:
                if origin.rule is not None and (children := sum(j in members for j in factors)):
                    shares[str(origin.rule)] = float(decimal_text(weight * children, 6)) + (children > 1) * 1e9
        worst = sorted(shares, key=lambda rule: -shares[rule])[:_RULES_SHOWN]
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
