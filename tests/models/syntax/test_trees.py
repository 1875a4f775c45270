import pickle

import exact
from exact import parse


def test_a_deep_tree():
    text = "t = " + "(S " * 5000 + "'a'" + ")" * 5000
    grammar = parse(text)
    assert pickle.loads(pickle.dumps(grammar)) == parse(str(grammar))
    assert exact.sample(grammar)[0].tree.words == ("a",) and exact.probability(grammar, "a") == 1
