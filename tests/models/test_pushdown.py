from hypothesis import assume, given

from exact import consistency, partition, testing
from tests import naive
from tests.known import close


@given(testing.pushdowns())
def test_pushdown_masses_agree_with_the_textbook_construction(pushdown):
    masses = naive.masses(naive.pushdown_as_grammar(pushdown))
    assume(masses is not None)
    assert close(partition(pushdown), masses["start"])
    assert consistency(pushdown).consistent == (abs(masses["start"] - 1) < 1e-11)
