import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import oo

import exact
from exact import cross_entropy, missed_string, parse
from tests.engines.ngrams.samples import as_if_large, close, fresh, sources
from tests.models.test_corrections import TRIGRAMS

WITHOUT_C = TRIGRAMS.replace(" | 'c' u [1/17]", "")
WITH_ZEROS = [TRIGRAMS.replace("[5/29]", "[0]"), TRIGRAMS.replace("[1/7]", "[0]")]


@settings(max_examples=30)
@given(sources(), st.sampled_from([TRIGRAMS, *WITH_ZEROS]))
def test_corrections_give_what_the_arcs_give(source, text):
    with as_if_large():
        found = cross_entropy(fresh(source), parse(text))
    assert close(found, cross_entropy(source, parse(text)))


def test_a_source_with_a_word_that_the_model_lacks():
    text = "S -> S A [1/4] | A [1/2] | 'a' 'c' [1/4]\nA -> 'a' [1/3] | 'b' [1/3] | S S S S S [1/30] | [3/10]"
    with exact.limits(degree=2):
        expected = cross_entropy(parse(text), parse(WITHOUT_C), restrict=True)
        with as_if_large():
            source, model = parse(text), parse(WITHOUT_C)
            assert cross_entropy(source, model) == oo and missed_string(source, model) == ("a", "c")
            found = cross_entropy(source, model, restrict=True)
            assert cross_entropy(parse("S -> 'c'"), model, restrict=True) == 0
    assert close(pickle.loads(pickle.dumps(found)), expected)


@pytest.mark.parametrize("text", ["S -> S S [1/2] | 'a' [1/2]", "S -> S S [1/5] | 'a' [1/2]", TRIGRAMS])
def test_infinite_algebraic_and_finite_state_sources(text):
    with as_if_large():
        found = cross_entropy(parse(text), parse(TRIGRAMS))
    expected = cross_entropy(parse(text), parse(TRIGRAMS))
    assert close(found, expected) and not found.has(exact.CertifiedReal)


def test_gum_against_its_ngram_models(gum, data):
    for n, expected in (2, 226.7425401055), (3, 229.6723124565):
        model = exact.read(data / "gum-ngrams" / f"gum{n}.arpa.gz")
        assert float(cross_entropy(gum, model)) == pytest.approx(expected, abs=1e-9)
    assert float(exact.kl_bounds(gum, model)[0]) == pytest.approx(229.6723124565 - 205.1270977274, abs=1e-8)
