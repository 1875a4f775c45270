"""The probability of one derivation of a tree-adjoining grammar, and the tree that it derives."""

import unicodedata
from collections import Counter

import sympy

from exact.errors import FormatError, ModelError
from exact.models import interface
from exact.models.interface import Model
from exact.models.syntax.tokens import parse_tree, statements
from exact.models.syntax.trees import Tree
from exact.models.tree_derivations import choices_of
from exact.models.tree_grammar import TreeGrammar


def _as_derivation(model: Model, derivation: Tree | str) -> tuple[TreeGrammar, Tree]:
    if not isinstance(model, TreeGrammar):
        raise ModelError("only a tree-adjoining grammar has derivation trees of this kind")
    if isinstance(derivation, Tree):
        return model, derivation
    tokens = [token for part in statements(unicodedata.normalize("NFC", derivation), "():*=") for token in part]
    if not tokens:
        raise FormatError("the derivation is empty")
    return model, parse_tree(tokens)


def derivation_probability(model: Model, derivation: Tree | str) -> sympy.Expr:
    """The weight of one derivation. In its text, `(t1 (t2:A1))` or `(t1 t2:A1)` puts t2 at the site A1 of t1.

    A site that is not mentioned chooses nil.
    """
    grammar, root = _as_derivation(model, derivation)
    weights = {(rule.lhs, rule.rhs[0]): rule.weight for rule in grammar.rules}
    uses = Counter(choices_of(grammar.trees, grammar.start, root))
    weight = sympy.Mul(*(weights.get(choice, 0) ** count for choice, count in uses.items()))
    return weight if root.label == grammar.start or grammar.start not in grammar.trees else sympy.S.Zero


def derived_tree(model: Model, derivation: Tree | str) -> Tree:
    """The tree that a derivation builds. Raises `ModelError` if the grammar does not allow the derivation."""
    grammar, root = _as_derivation(model, derivation)
    if derivation_probability(grammar, root) == 0:
        raise ModelError("the grammar does not allow this derivation")
    return interface.derived_tree(grammar, root)
