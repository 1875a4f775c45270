import nltk
import pytest

import exact
from exact import ExactWarning, Grammar, Rule, Terminal, parse, probability, write
from tests.known import R

pytestmark = pytest.mark.filterwarnings("ignore::exact.ExactWarning")


def test_nltk_objects_and_its_printed_form():
    peer = nltk.PCFG.fromstring("""
        %start S
        A -> "it's" [0.00001] | '1\\/2' [0.99999]
        S -> A \\
             S/NP [1.0]
        S/NP -> [1.0]""")
    grammar = exact.from_nltk(peer)
    assert "[1e-05]" in str(peer) and parse(str(peer)) == grammar == exact.from_nltk(exact.to_nltk(grammar))
    assert (grammar.start, probability(grammar, "it's")) == ("S", R(1, 10**5))


def test_nltk_reads_what_is_written(tmp_path):
    grammar = Grammar(
        [Rule("PRP$", [Terminal("it's")], R(1, 3 * 10**6)), Rule("PRP$", ["PRP$", Terminal('"')], 1 - R(1, 3 * 10**6))]
    )
    with pytest.warns(ExactWarning, match="2 weights were rounded"):
        write(grammar, tmp_path / "g", format="nltk")
    assert [rule.prob() for rule in nltk.PCFG.fromstring((tmp_path / "g").read_text()).productions()] == [
        1 / 3e6,
        1 - 1 / 3e6,
    ]
