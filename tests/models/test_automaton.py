import pytest

from exact import ModelError, parse
from exact.models.automaton import as_automaton
from tests.known import NESTED


@pytest.mark.filterwarnings("ignore::exact.ExactWarning")
def test_states_without_rules_come_last():
    assert parse("b -> 'x' dead [1/2] | 'y' a [1/2]\na -> [1]", format="pfa").states == ("b", "a", "dead")


def test_only_a_right_linear_grammar_is_an_automaton():
    text = "S -> 'a' 'b' S [1/2] | [1/2]"
    assert as_automaton(parse(text)) == parse(text, format="pfa")
    with pytest.raises(ModelError):
        as_automaton(NESTED)
