import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import exact
from exact import ExactError, parse, testing
from tests.known import PARITY, R, close, p, q


def test_a_formula_past_the_budget_points_to_sweep():
    rows = [f"N{k} -> N{(k + 1) % 99} [p/3] | N{k * 7 % 99} [q/3] | N{k * k % 99} [r/3] | 'a' [1/2]" for k in range(99)]
    with pytest.raises(exact.LimitExceeded, match="sweep"):
        exact.expected_length(parse("\n".join(rows)))


QUANTITIES = [
    *(
        exact.partition,
        exact.spectral_radius,
        exact.expected_length,
        exact.expected_steps,
        exact.length_variance,
        exact.entropy,
    ),
    lambda m: exact.entropy(m, conditional=True),
    lambda m: exact.probability(m, "a b"),
    lambda m: exact.prefix_probability(m, "a"),
    lambda m: exact.length_distribution(m, 2)[2],
    lambda m: exact.ngram_counts(m, 2)["a", "</s>"],
    lambda m: exact.cross_entropy(m, PARITY, restrict=True),
    lambda m: list(exact.outside(m).values())[-1],
]


@st.composite
def parametric(draw):
    model = draw(
        testing.grammars(max_symbols=2)
        | testing.automata(max_states=2)
        | testing.pushdowns(max_states=1)
        | testing.tree_grammars(max_trees=1)
    )
    assume(len(model.rules) > 1)
    first, second = draw(st.permutations(model.rules))[:2]
    both = first.weight + second.weight
    scheme = draw(
        st.sampled_from([(both * p, both * (1 - p)), (p, second.weight), (p, q), (2 * p * first.weight, 1 - p)])
    )
    return model._reweighted(lambda rule: {first: scheme[0], second: scheme[1]}.get(rule, rule.weight))


@given(
    parametric(),
    st.sampled_from(QUANTITIES),
    st.lists(st.sampled_from([R(1, 2), R(1, 3), R(1, 4), R(2, 3), R(9, 10)]), min_size=2),
)
def test_substitution_commutes_with_every_quantity(model, ask, values):
    points = [dict(zip(model.parameters, values))]
    try:
        formula = ask(model)
    except ExactError:
        assume(False)
    if model.parameters == (p,):
        edges = {
            relation.rhs for relation in formula.atoms(sympy.Rel) if relation.rhs.is_Rational and 0 < relation.rhs < 1
        }
        points += [{p: edge} for edge in edges]
    for point in points:
        try:
            expected = ask(model.subs(point))
        except ExactError:
            continue
        found = formula.subs(point)
        assert found == expected or close(found - expected, 0, 1e-13)
        assert (
            sympy.sympify(exact.consistency(model).consistent).subs(point)
            == exact.consistency(model.subs(point)).consistent
        )


def test_a_transform_has_no_value_where_its_source_diverges():
    formula = exact.probability(exact.to_cnf(parse("S -> S [p] | 'a' [1/2]")), "a")
    assert [formula.subs(p, value) for value in (R(1, 2), 2)] == [1, sympy.nan]
