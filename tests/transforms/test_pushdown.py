from hypothesis import assume, given

import exact
from exact import probability, testing, to_gnf, to_grammar, to_shift_reduce, to_top_down
from tests.known import THEOREM_1, R, same_strings, small_grammars


def is_shift_reduce(pushdown):
    return all(move.push == (() if move.output is None else (move.top, move.state)) for move in pushdown.rules)


@given(small_grammars)
def test_pushdown_automata_keep_every_string(grammar):
    top_down = to_top_down(grammar)
    assert all(move.output is None or not move.push for move in top_down.rules) and same_strings(grammar, top_down)


@given(testing.grammars(max_symbols=2))
def test_to_shift_reduce_and_back(grammar):
    assume(exact.consistency(grammar).consistent and len(to_gnf(grammar).rules) < 40)
    machine = to_shift_reduce(grammar)
    assert is_shift_reduce(machine) and exact.consistency(machine).proper
    assert same_strings(grammar, machine) and same_strings(grammar, to_grammar(machine))


def test_theorem_1_grammar():
    machine = to_shift_reduce(THEOREM_1)
    assert is_shift_reduce(machine)
    assert [probability(machine, list(words)) for words in ("acca", "bccb", "accb")] == [R(1, 2), R(1, 2), 0]
