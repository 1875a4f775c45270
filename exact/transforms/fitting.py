"""The automata that are closest to a model: Nederhof and Satta, section 6."""

from exact.algebra.numbers.arithmetic import INFINITY, Value, accumulate
from exact.analysis.about_automata.acceptance import rule_counts, unambiguous
from exact.analysis.asking.questions import ask, require_count
from exact.engines.ngram_counting import BEGIN, SPELLING, padded_counts
from exact.errors import ModelError
from exact.models.automaton import Automaton, acceptor_of
from exact.models.grammar import Rule, RuleShape
from exact.models.interface import Model, reduce, underlying
from exact.models.machine import END
from exact.models.rules import rules_from
from exact.models.syntax.symbols import Namer, Terminal


def fit_automaton(model: Model, automaton: Model, *, subcritical: bool = False) -> Automaton:
    """The proper weights on an unambiguous automaton that minimise its distance from the model.

    They are the relative frequencies of the transitions over the shared strings. Transitions never taken are dropped.

    >>> print(fit_automaton(parse("S -> S S [1/3] | 'a' [2/3]"), parse("q -> 'a' q |")))
    %format pfa
    q -> 'a' q [2/3]
    q -> [1/3]
    """
    shape = underlying(unambiguous(automaton))
    if acceptor_of(shape).listed() is None:
        raise ModelError("the best weights of an automaton with back-off have no closed form; see fit_ngram")
    return Automaton(rules_from(Rule, ask(_fit_automaton, model, shape, subcritical=subcritical)), shape.start)


def _fit_automaton(model: Model, automaton: Automaton) -> dict[RuleShape, Value]:
    counts = rule_counts(model, automaton)
    return _relative({(rule.lhs, rule.rhs): counts[rule] for rule in automaton.rules if rule in counts})


def _relative(counts: dict[RuleShape, Value]) -> dict[RuleShape, Value]:
    if not counts:
        raise ModelError("the automaton accepts no string of the model, so there is nothing to fit")
    visits: dict[str, Value] = {}
    for (state, _), count in counts.items():
        accumulate(visits, state, count)
    if endless := [state for state, count in visits.items() if count is INFINITY]:
        raise ModelError(f"the state {endless[0]} is visited infinitely often on average, so no weights are best")
    return {fields: count / visits[fields[0]] for fields, count in counts.items()}


def fit_ngram(model: Model, n: int, *, subcritical: bool = False) -> Automaton:
    """The n-gram model closest to the model. Each state is named after its last n − 1 words."""
    return Automaton(rules_from(Rule, ask(_fit_ngram, model, require_count(n, "n", 1), subcritical=subcritical)))


def _fit_ngram(model: Model, n: int) -> dict[RuleShape, Value]:
    namer, names = Namer(), {}

    def state(history: tuple[str, ...]) -> str:
        if history not in names:
            names[history] = namer.fresh(" ".join(SPELLING.get(word, word) for word in history) or "q")
        return names[history]

    counts = padded_counts(reduce(model), n)
    grams = sorted(counts, key=lambda gram: (-gram.count(BEGIN), gram))
    return _relative(
        {(state(g[:-1]), () if g[-1] == END else (Terminal(g[-1]), state(g[1:]))): counts[g] for g in grams}
    )
