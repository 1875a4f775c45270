import math
from collections import Counter

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st
from sympy import oo, sqrt

import exact
from exact import (
    Automaton,
    LimitExceeded,
    ModelError,
    Rule,
    Terminal,
    Undecided,
    compare,
    cross_entropy,
    kl_divergence,
    parse,
    testing,
)
from exact.analysis.about_automata.ambiguity import is_proved_unambiguous
from exact.analysis.asking.unevaluated import Unevaluated
from tests import naive
from tests.known import (
    ABCD,
    BRANCHING,
    CASES,
    COUNTER,
    NESTED,
    ODD,
    PARITY,
    WITH_EMPTY,
    G,
    R,
    binary,
    close,
    equal,
    has_digits,
    log2,
    p,
    same_formula,
)

ACB = parse("p -> 'a' p [1/2] | 'c' r [1/2]\nr -> 'b' r [1/2] | [1/2]")
AMBIGUOUS = parse("s -> 'a' t [1/2] | 'a' u [1/2]\nt -> 'a' t [1/2] | [1/2]\nu -> 'a' 'a' [1]")


def geometric(weight):
    return parse(f"q -> 'a' q [{weight}] | [1 - {weight}]")


def test_parity_is_irrational():
    assert exact.acceptance_probability(G, ODD) == sympy.expand((sqrt(17) - 1) / 4)
    value = cross_entropy(G, PARITY)
    assert has_digits(value, "2.70406121624629059296886456407") and not value.has(exact.CertifiedReal)


def test_a_missed_string():
    assert cross_entropy(G, ODD) == kl_divergence(G, ODD) == oo and exact.kl_bounds(G, ODD) == (oo, oo)
    assert exact.missed_string(G, ODD) == ("a", "a") and exact.missed_string(G, PARITY) is None
    assert has_digits(cross_entropy(G, ODD, restrict=True), "0.78581070584192855186339922223")
    assert exact.missed_string(WITH_EMPTY, ODD) == () and exact.missed_string(ABCD, ACB) == tuple("abcd")


def test_exact_distances():
    assert (cross_entropy(NESTED, ACB), kl_divergence(NESTED, ACB)) == (3, 4 - R(3, 2) * log2(3))
    assert kl_divergence(geometric("1/2"), geometric("1/3")) == 2 * log2(3) - 3
    for weight in ("1/2", "sqrt(2)/2", "p"):
        assert kl_divergence(geometric(weight), geometric(weight)) == 0


def test_derivations_are_not_passed_off_as_strings():
    for source in (G, AMBIGUOUS):
        with pytest.raises(Undecided, match="kl_bounds"):
            kl_divergence(source, PARITY)
    assert equal(kl_divergence(G, PARITY, assume_unambiguous=True), cross_entropy(G, PARITY) - exact.entropy(G))
    twice = parse("S -> A [1/4] | 'a' [1/4] | S [1/2]\nA -> 'a' [1]")
    assert exact.entropy_bounds(twice) == (0, 0) and kl_divergence(twice, geometric("1/2")) == 2


def test_restricted_and_conditional_distances():
    # Only c is shared, with weights 2/3 and 1/4.
    assert equal(kl_divergence(NESTED, parse("q -> 'c' [1/4] | 'd' [3/4]"), restrict=True), R(2, 3) * log2(R(8, 3)))
    lossy = parse("S -> 'a' S 'b' [1/3] | 'c' [1/5]")
    assert kl_divergence(lossy, ACB, conditional=True) == kl_divergence(NESTED, ACB)


def test_bounds_tighten_around_the_true_values():
    masses = [math.comb(2 * n - 2, n - 1) / n * (2 / 9) ** n * 3 for n in range(1, 400)]
    true_entropy = -sum(mass * math.log2(mass) for mass in masses)
    for ask, truth in (
        (exact.entropy_bounds, true_entropy),
        (lambda g, **o: exact.kl_bounds(g, PARITY, **o), 2.70406121624629 - true_entropy),
    ):
        lows, highs = zip(*([float(bound) for bound in ask(G, max_length=n)] for n in (0, 1, 4, 16, 40)))
        assert list(lows) == sorted(lows) and list(highs) == sorted(highs, reverse=True)
        assert lows[-1] < truth < highs[-1] < lows[-1] + 0.001


def test_bounds_for_a_critical_source():
    low, high = exact.kl_bounds(binary("1/2", "1/2"), PARITY, max_length=4)
    assert 0 < low < high == oo


def test_an_ambiguous_automaton_is_refused_with_a_witness():
    with pytest.raises(ModelError, match="a a a") as refusal:
        cross_entropy(G, AMBIGUOUS)
    assert refusal.value.witness == ("a", "a", "a")
    assert exact.acceptance_probability(G, AMBIGUOUS) == 1


def test_an_unambiguous_automaton_need_not_be_deterministic():
    guessing = parse("q -> 'a' q [1/2] | r [1/2]\nr -> 'a' [1]")
    assert exact.is_unambiguous(guessing) and cross_entropy(G, guessing) == 2
    assert list(exact.transition_counts(G, guessing).values()) == [1, 1, 1]


@given(testing.automata())
def test_ambiguity_is_decided(automaton):
    counts = {words: naive.path_counts(automaton, words) for words in naive.strings(3)}
    deterministic = exact.determinize(automaton)
    assert all(naive.path_counts(deterministic, words) == min(count, 1) for words, count in counts.items())
    if exact.is_unambiguous(automaton):
        assert max(counts.values()) <= 1
    else:
        with pytest.raises(ModelError) as refusal:
            exact.transition_counts(G, automaton)
        assert naive.path_counts(automaton, refusal.value.witness, 40) > 1


@given(testing.grammars(max_symbols=2), testing.automata(max_states=2, deterministic=True))
def test_intersection_agrees_with_the_naive_construction(grammar, automaton):
    reference = naive.bar_hillel(grammar, automaton)
    masses = naive.masses(reference)
    assume(masses is not None)
    crossed = exact.intersect(grammar, automaton)
    assert crossed == exact.trim(crossed) == parse(str(crossed))
    assert close(exact.partition(crossed), masses["start"]) and close(
        exact.acceptance_probability(grammar, automaton), masses["start"]
    )
    counts = {rule.lhs: count for rule, count in exact.expected_counts(reference).items()}
    for rule, count in exact.transition_counts(grammar, automaton).items():
        assert (
            not rule.rhs
            or count == counts[repr((rule.lhs, *rule.rhs))]
            or close(count - counts[repr((rule.lhs, *rule.rhs))], 0)
        )


@given(
    testing.automata() | testing.tree_grammars(max_trees=1) | testing.pushdowns(max_states=1),
    testing.automata(max_states=2),
)
def test_intersection_keeps_the_accepted_strings(model, automaton):
    crossed = exact.intersect(model, automaton)
    for words in naive.strings(3):
        expected = exact.probability(model, words) * min(1, naive.path_counts(automaton, words))
        assert close(exact.probability(crossed, words) - expected, 0, 1e-14)


def test_a_huge_intersection_is_refused():
    cycle = Automaton([*(Rule(f"q{k}", [Terminal("a"), f"q{(k + 1) % 400}"]) for k in range(400)), Rule("q0", [])])
    with pytest.raises(LimitExceeded, match="intersection"):
        exact.intersect(G, cycle)


def test_known_bigrams():
    counts = exact.ngram_counts(parse("S -> 'a' S 'b' [1/4] | S S [1/4] | 'c' [1/2]"), 2)
    pairs = [("b", "a"), ("c", "c"), ("a", "b"), ("<s>", "c"), ("b", "</s>")]
    assert [counts[pair] for pair in pairs] == [R(1, 9), R(4, 9), 0, R(2, 3), R(1, 3)]
    assert exact.ngram_counts(BRANCHING, 2, subcritical=True)["a", "a"] == p / (1 - 2 * p)


@given(testing.grammars(max_symbols=2) | testing.automata(), st.integers(1, 4))
def test_ngrams_agree_with_intersection(model, n):
    assume(exact.partition(model) == 1 and exact.expected_steps(model) != oo)
    counts = exact.ngram_counts(model, n)
    # With an empty transition in front, the automaton is not deterministic, so it takes the general path.
    fitted = exact.fit_ngram(model, n)
    silent = Automaton([Rule("before", [fitted.start]), *fitted.rules])
    general = exact.transition_counts(model, silent)
    for rule, count in exact.transition_counts(model, fitted).items():
        gram = (*(rule.lhs.split() if n > 1 else ()), rule.rhs[0].name if rule.rhs else "</s>")
        assert count == counts[gram] and close(count - general[rule], 0, 1e-14)
    assert close(sum(counts.values()) - exact.expected_length(model), 1, 1e-14)


@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_ngrams_of_a_finite_language(n):
    grammar = parse("S -> A 'x' A B [1/2] | B B [1/4]\nA -> 'a' 'b' [1/3] | [2/3]\nB -> A [1/2] | 'b' [3]")
    expected = Counter()
    for words, weight in naive.string_weights(grammar, 8).items():
        padded = ("<s>",) * (n - 1) + words + ("</s>",)
        for k in range(len(padded) - n + 1):
            expected[padded[k : k + n]] += weight
    counts = exact.ngram_counts(grammar, n)
    assert counts.keys() == expected.keys() and all(close(counts[gram], expected[gram]) for gram in counts)


@given(testing.grammars(max_symbols=2), testing.automata(max_states=2, deterministic=True), st.data())
def test_the_fit_is_proper_and_cannot_be_improved(grammar, automaton, data):
    assume(exact.acceptance_probability(grammar, automaton) != 0 and exact.expected_steps(grammar) != oo)
    fitted = exact.fit_automaton(grammar, automaton)
    assert all(close(sum(r.weight for r in fitted.rules if r.lhs == state), 1, 1e-14) for state in fitted.states)
    nudged = [
        Rule(r.lhs, r.rhs, exact.bounds(r.weight, digits=3)[1] * data.draw(st.integers(9, 11))) for r in fitted.rules
    ]
    best, other = (
        cross_entropy(grammar, pfa, restrict=True) for pfa in (fitted, exact.normalize(Automaton(nudged, fitted.start)))
    )
    assert compare(best, other + R(1, 10**20)) < 0


def test_fits():
    assert exact.fit_automaton(G, geometric("q")) == exact.parse("q -> 'a' q [2/3] | [1/3]", format="pfa")
    assert equal(
        cross_entropy(COUNTER, exact.fit_ngram(COUNTER, 2)),
        cross_entropy(exact.to_grammar(COUNTER), exact.fit_ngram(COUNTER, 2)),
    )
    with pytest.raises(ModelError, match="infinitely often"):
        exact.fit_ngram(binary("1/2", "1/2"), 2)


@given(testing.grammars(empty=False))
def test_a_grammar_that_is_called_unambiguous_has_one_parse_for_each_string(grammar):
    assume(is_proved_unambiguous(grammar))
    counting = (
        exact.Grammar(Rule(rule.lhs, rule.rhs) for rule in exact.trim(grammar).rules)
        if exact.partition(grammar)
        else None
    )
    assert counting is None or set(naive.string_weights(counting, 6).values()) <= {1}


def test_parity_as_a_formula():
    # Even and odd masses differ by the least root of d = p·d² − (1 − p).
    odd = (1 - (1 - sqrt(1 + 4 * p * (1 - p))) / (2 * p)) / 2
    assert same_formula(exact.acceptance_probability(BRANCHING, ODD, subcritical=True), odd)
    formula = cross_entropy(BRANCHING, PARITY)
    assert not formula.has(Unevaluated)
    assert all(equal(formula.subs(p, R(k, 6)), cross_entropy(BRANCHING.subs(p=R(k, 6)), PARITY)) for k in (2, 3, 4))


def test_a_parametric_fit_reads_back_and_holds_on_the_diagonal():
    source = exact.read(CASES / "grammars/two_types.pcfg")
    fitted = exact.fit_ngram(source, 2)
    assert parse(str(fitted)) == fitted
    for values in ({"p": "1/4", "q": "1/4"}, {"p": "3/4", "q": "3/4"}, {"p": "3/4", "q": "1/2"}):
        for early, late in zip(exact.fit_ngram(source.subs(values), 2).rules, fitted.subs(values).rules, strict=True):
            assert compare(early.weight, late.weight) == 0
