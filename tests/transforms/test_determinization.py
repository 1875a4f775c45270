import exact
from exact import parse
from exact.transforms.determinization import determinize
from tests import naive


def test_each_accepted_string_gets_one_path_of_weight_one():
    # The last word but one is an a. The smallest deterministic automaton has four states.
    result = determinize(
        parse("s -> 'a' s [1/3] | 'b' s [1/3] | 'a' t [1/3]\nt -> 'a' u [1/2] | 'b' u [1/2]\nu -> [1]")
    )
    assert len(result.states) == 4
    for words in naive.strings(4):
        assert exact.probability(result, words) == int(words[-2:-1] == ("a",))
