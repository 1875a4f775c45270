import sympy
from hypothesis import given
from hypothesis import strategies as st

import exact
from exact import Rule, Terminal
from tests.known import R


@given(st.lists(st.sets(st.integers(0, 99), max_size=30), min_size=3, max_size=3))
def test_back_off_equals_its_expansion(own):
    own[0] = set(range(100))
    rules = [Rule(f"q{s}", [Terminal(f"w{w}"), f"q{w % 3}"], R(1 + (w + s) % 3, 500)) for s in range(3) for w in own[s]]
    model = exact.Automaton(
        [*rules, Rule("q0", [], R(1, 2))], "q2", backoff=[Rule("q2", ["q1"], R(1, 3)), Rule("q1", ["q0"], R(1, 2))]
    )
    expanded = [Rule(f"q{s}", [], weight) for s, weight in enumerate([R(1, 2), R(1, 4), R(1, 12)])]
    for s, w in ((s, w) for s in range(3) for w in range(100)):
        level = max(k for k in range(s + 1) if w in own[k])
        discount = sympy.prod([R(1, k + 1) for k in range(level + 1, s + 1)])
        expanded.append(Rule(f"q{s}", [Terminal(f"w{w}"), f"q{w % 3}"], discount * R(1 + (w + level) % 3, 500)))
    for ask in (exact.partition, exact.expected_length, exact.entropy):
        assert ask(model) == ask(exact.Automaton(expanded, "q2"))
