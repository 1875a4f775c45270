import pytest

from exact import ModelError
from exact.transforms.building import context_free, plain
from tests.known import ABCD


def test_a_tree_grammar_that_wraps_is_refused():
    with pytest.raises(ModelError, match="not context-free"):
        context_free(ABCD)


def test_generated_names_are_short_and_need_no_quotes():
    assert plain("a b'[c]-d") == "a_b__c_-d" and len(plain("x" * 1000)) < 30
