import exact
from exact import parse
from tests.known import R, tuned_values


def test_a_branch_with_no_closed_form():
    # The mass 1/2 solves x = p·x⁵ + 1 − p at p = 16/31.
    grammar = parse("S -> S S S S S [p] | 'a' [1 - p]")
    assert tuned_values(grammar, "partition", R(1, 2)) == [R(16, 31)]
    low, high = tuned_values(grammar, "expected_length", 4, conditional=True)
    assert low == R(3, 19) and exact.expected_length(grammar.subs(p=high), conditional=True) == 4
