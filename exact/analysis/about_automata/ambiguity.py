"""Sufficient tests that a model has one derivation for each string."""

from exact.algebra.parameters.cases import remembered
from exact.analysis.about_automata.acceptance import is_unambiguous
from exact.engines.lr_parsing import is_lr_either_way
from exact.models.interface import Model, acceptor, reduce


@remembered
def is_proved_unambiguous(model: Model) -> bool:
    """Decided for an automaton. Otherwise true if the grammar, or its mirror image, is LR(1)."""
    return is_unambiguous(model) if acceptor(model) else is_lr_either_way(reduce(model).useful)
