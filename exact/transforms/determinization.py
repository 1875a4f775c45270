"""Deterministic automata."""

from exact.engines.determinism import determinized
from exact.models.automaton import Automaton, acceptor_of, as_automaton
from exact.models.grammar import Rule
from exact.models.interface import Model, reweighted
from exact.models.machine import END
from exact.models.syntax.symbols import Terminal


def determinize(automaton: Model) -> Automaton:
    """A deterministic automaton for the same strings, with all weights 1. A state is named after its subset."""
    checked = reweighted(as_automaton(automaton), lambda rule: int(rule.weight != 0))
    listed = acceptor_of(checked).listed()
    if listed is None:
        return checked
    machine = determinized(listed)
    rules = [
        Rule(name, () if word == END else (Terminal(word), machine.names[arc.target]))
        for name, arcs in zip(machine.names, machine.arcs)
        for word, [arc] in arcs.items()
    ]
    return Automaton(rules, checked.start)
