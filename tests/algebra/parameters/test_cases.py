from exact.algebra.parameters.cases import explore, holds
from exact.algebra.parameters.formulas import parameter
from exact.algebra.parameters.intervals import POSITIVE


def test_each_possible_set_of_answers_is_one_case():
    p = parameter("p")
    cases = explore(lambda: (holds(((p - 1, POSITIVE),)), holds(((p - 2, POSITIVE),))), ["p"])
    assert sorted(case.outcome for case in cases) == [(False, False), (True, False), (True, True)]


def test_only_the_usual_side():
    question = ((1 - parameter("p"), POSITIVE),)
    assert [case.outcome for case in explore(lambda: holds(question, usual=True), ["p"], usual_only=True)] == [True]
