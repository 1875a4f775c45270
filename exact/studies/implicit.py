"""Where a quantity with no closed form can hit a target, by elimination.

The mass, length and number of steps are rational functions of the inside values, and those satisfy the system.
Resultants leave one polynomial in the parameter, whose roots the caller tests exactly.
"""

import math
from typing import cast

import sympy
from flint import fmpq_poly

from exact.algebra.numbers.arithmetic import ONE, ZERO, NoClosedForm, Value
from exact.algebra.numbers.number_fields import real_roots
from exact.algebra.parameters.cases import OutOfRange
from exact.algebra.parameters.formulas import Formula
from exact.algebra.parameters.intervals import norm
from exact.algebra.solvers.elimination import Elimination
from exact.algebra.solvers.equations import evaluate, jacobian
from exact.algebra.solvers.radicals import unknown
from exact.algebra.symbolic.from_sympy import from_sympy
from exact.analysis.asking.questions import cases_of
from exact.models.interface import Model, reduce

_REWARDS = {
    "partition": None,
    "expected_length": lambda origin: origin.words,
    "expected_steps": lambda origin: int(origin.rule is not None),
}
_MOST_UNKNOWNS = 6
_MOST_DEGREE = 400


def implicit_candidates(unevaluated: sympy.Expr, goal: sympy.Expr) -> list[Value]:
    """Finitely many values of the parameter, among which are all where the quantity equals a rational `goal`."""
    recipe = unevaluated.args[0].recipe
    if recipe.name() not in _REWARDS or not goal.is_Rational:
        raise NoClosedForm
    model, *conditional = recipe.arguments
    cases = cases_of(lambda model: _eliminant(model, recipe.name(), any(conditional), from_sympy(goal)), model)
    eliminants = [case.outcome for case in cases if not isinstance(case.outcome, OutOfRange)]
    polynomials = [eliminant for eliminant in eliminants if isinstance(eliminant, fmpq_poly)]
    if len(polynomials) < len(eliminants):
        raise NoClosedForm
    return real_roots(math.prod(polynomials, start=fmpq_poly([1])))


def _eliminant(model: Model, quantity: str, conditional: bool, goal: Value) -> fmpq_poly:
    """A resultant is a combination of its two polynomials, so it keeps their zeros whatever leading terms vanish."""
    system = reduce(model).useful
    equations, used = system.equations, system.reachable
    if len(used) > _MOST_UNKNOWNS:
        raise NoClosedForm
    x: list[Value] = [unknown(i) if row else ZERO for i, row in enumerate(equations)]
    value, reward = x[system.start], _REWARDS[quantity]
    if reward is not None:
        earned = evaluate([[(w * reward(tag), factors, tag) for w, factors, tag in row] for row in equations], x)
        factored = Elimination(jacobian(equations, x), list(range(len(x))), lambda pivot: ONE / pivot)
        value = factored.solve(earned)[system.start] / (value if conditional else ONE)
    polynomials = [image - x[i] for i, image in enumerate(evaluate(equations, x)) if i in used] + [value - goal]
    for i in reversed(used):
        polynomials = _without(polynomials, unknown(i))
    formulas = [polynomial for polynomial in polynomials if isinstance(polynomial, Formula)]
    if not formulas or len(formulas) < len(polynomials):
        raise NoClosedForm
    return norm(formulas[0])


def _without(polynomials: list[Value], variable: Formula) -> list[Value]:
    """Polynomials without a variable that vanish wherever all the given numerators do."""
    generator = variable.generators[0]
    numerators = [p.numerator() for p in polynomials if isinstance(p, Formula) and len(p.coefficients(generator)) > 1]
    # A numerator that has the variable is never a plain number.
    having = cast("list[Formula]", numerators)
    rest = [p for p in polynomials if not (isinstance(p, Formula) and len(p.coefficients(generator)) > 1)]
    having.sort(key=lambda polynomial: (len(polynomial.coefficients(generator)), len(polynomial.top)))
    for other in having[1:]:
        if having[0].top.total_degree() * other.top.total_degree() > _MOST_DEGREE:
            raise NoClosedForm
        rest.append(having[0].resultant(other, generator))
    return [polynomial for polynomial in rest if polynomial]
