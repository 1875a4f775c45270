"""Describe a set of cases as a SymPy condition on the parameters."""

from itertools import groupby

import sympy

from exact.algebra.parameters.cases import Case, Result
from exact.algebra.parameters.intervals import ANY_SIGN, Atom, Line, ascending
from exact.algebra.parameters.polynomial_regions import Space
from exact.algebra.symbolic.to_sympy import expanded, primitive, rational, to_sympy

_RELATIONS = {(1,): sympy.Gt, (0, 1): sympy.Ge, (0,): sympy.Eq, (-1, 0): sympy.Le, (-1,): sympy.Lt, (-1, 1): sympy.Ne}


def condition(wanted: list[Case[Result]], unwanted: list[Case[Result]]) -> sympy.Basic:
    """True on the wanted cases and false on the unwanted. Elsewhere it is whatever is shortest."""
    if not wanted or not unwanted:
        return sympy.true if wanted else sympy.false
    marked = [(case, True) for case in wanted] + [(case, False) for case in unwanted]
    if isinstance(wanted[0].path[0].region, Line):
        return _intervals(marked)
    return _decisions(marked, 1)


def _intervals(marked: list[tuple[Case[Result], bool]]) -> sympy.Basic:
    cells = []
    for case, is_wanted in marked:
        line = case.path[-1].region
        assert isinstance(line, Line)
        symbol = sympy.Symbol(line.name)
        cells += [(cell, is_wanted) for cell in line.cells]
    runs = [(flag, [cell for cell, _ in run]) for flag, run in groupby(ascending(cells), key=lambda pair: pair[1])]
    pieces = []
    for k, (is_wanted, run) in enumerate(runs):
        first, last = run[0], run[-1]
        if is_wanted and first is last and first.is_point:
            pieces.append(sympy.Eq(symbol, to_sympy(first.sample()), evaluate=False))
        elif is_wanted:
            sides = []
            if k > 0 and first.low is not None:
                sides.append((sympy.Ge if first.is_point else sympy.Gt)(symbol, to_sympy(first.low), evaluate=False))
            if k < len(runs) - 1 and last.high is not None:
                sides.append((sympy.Le if last.is_point else sympy.Lt)(symbol, to_sympy(last.high), evaluate=False))
            pieces.append(sympy.And(*sides))
    return sympy.Or(*pieces)


def _relation(atom: Atom) -> sympy.Basic:
    """The atom as a relation with whole coefficients and the constant on the right, as in 3a + 2b ≤ 1."""
    formula, signs = atom
    content, polynomial = primitive(formula.top)
    flip = 1 if content > 0 else -1
    if polynomial.leading_coefficient() < 0:
        polynomial, flip = -polynomial, -flip
    constant = polynomial[(0,) * len(formula.ring.generators)]
    relation = _RELATIONS[tuple(sorted(sign * flip for sign in signs))]
    return relation(expanded(formula.ring, polynomial - constant), rational(-constant), evaluate=False)


def _decisions(marked: list[tuple[Case[Result], bool]], depth: int) -> sympy.Basic:
    """The condition below one node of the tree of forks."""
    flags = {is_wanted for _, is_wanted in marked}
    if len(flags) == 1:
        return sympy.true if flags.pop() else sympy.false
    sides: dict[bool, list[tuple[Case[Result], bool]]] = {True: [], False: []}
    for case, is_wanted in marked:
        space = case.path[depth].region
        assert isinstance(space, Space) and space.learnt is not None
        question, answer = space.learnt
        sides[answer].append((case, is_wanted))
    if not sides[True] or not sides[False]:
        return _decisions(marked, depth + 1)
    if_yes, if_no = _decisions(sides[True], depth + 1), _decisions(sides[False], depth + 1)
    if if_yes == if_no:
        return if_yes
    yes = sympy.And(*map(_relation, question))
    if if_no is sympy.false or if_yes is sympy.true:
        return sympy.Or(_both(yes, if_yes), if_no)
    no = sympy.Or(*(_relation((polynomial, ANY_SIGN - signs)) for polynomial, signs in question))
    if if_no is sympy.true:
        return sympy.Or(no, if_yes)
    return sympy.Or(_both(yes, if_yes), _both(no, if_no))


def _both(left: sympy.Basic, right: sympy.Basic) -> sympy.Basic:
    """A conjunction, with relations between the same two sides merged."""
    signs_of = {relation: set(signs) for signs, relation in _RELATIONS.items()}
    allowed: dict[tuple[sympy.Expr, ...], set[int]] = {}
    others = []
    for part in (*sympy.And.make_args(left), *sympy.And.make_args(right)):
        if type(part) in signs_of:
            allowed[part.args] = allowed.get(part.args, set(ANY_SIGN)) & signs_of[type(part)]
        else:
            others.append(part)
    if not all(allowed.values()):
        return sympy.false
    merged = [_RELATIONS[tuple(sorted(signs))](*sides, evaluate=False) for sides, signs in allowed.items()]
    return sympy.And(*merged, *others)
