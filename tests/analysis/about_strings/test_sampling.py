from collections import Counter
from itertools import pairwise

import pytest
import sympy

import exact
from exact import LimitExceeded, sample
from tests.known import BRANCHING, COUNTER, SARKAR_5, binary, equal


def test_samples_follow_the_distribution_given_termination():
    drawn = sample(binary("2/3", "1/3"), 3000, seed=1)
    lengths = Counter(map(len, drawn))
    assert drawn == sample(binary("2/3", "1/3"), 3000, seed=1) != sample(binary("2/3", "1/3"), 3000, seed=2)
    assert abs(lengths[1] / 3000 - 2 / 3) < 0.03 and abs(lengths[2] / 3000 - 4 / 27) < 0.03
    assert all(words.tree.words == words and len(words.rules) == 2 * len(words) - 1 for words in drawn[:50])


def test_sampling_never_hangs():
    with exact.limits(steps=1000), pytest.raises(LimitExceeded, match="steps"):
        sample(binary("1/2", "1/2"), 1000, seed=0)
    with pytest.raises(exact.ModelError, match="numbers for p"):
        sample(BRANCHING, 1)


def test_tree_samples_have_their_derivations():
    for drawn in sample(SARKAR_5, 30, seed=3):
        assert drawn.tree.words == drawn
        assert equal(
            exact.derivation_probability(SARKAR_5, str(drawn.derivation)), sympy.prod(r.weight for r in drawn.rules)
        )


def test_a_run_takes_legal_steps():
    for seed in range(20):
        steps = list(exact.run(COUNTER, seed=seed))
        assert (steps[0].stack, steps[0].state, steps[-1].stack) == (("Z",), "q", ())
        assert all((b.move.top, b.move.state) == (a.stack[-1], a.state) for a, b in pairwise(steps))
        assert tuple(step.move.output for step in steps[1:] if step.move.output) == sample(COUNTER, seed=seed)[0]
