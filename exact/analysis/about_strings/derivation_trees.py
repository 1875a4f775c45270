"""Derivation trees of a tree-adjoining grammar: their probability, and the trees that they derive."""

import unicodedata
from collections import Counter
from collections.abc import Iterator
from typing import Any

import sympy

from exact.errors import FormatError, ModelError
from exact.models.derivations import children_of
from exact.models.reduction import Origin
from exact.models.syntax.symbols import Terminal
from exact.models.syntax.tokens import parse_tree, statements
from exact.models.syntax.trees import Tree
from exact.models.tree_grammar import NIL, TreeGrammar


def _sites(model: TreeGrammar, name: str) -> list[str]:
    return [] if name == NIL else [node.site for node in model.trees[name]._nodes() if node.site is not None]


def derivation_tree(model: TreeGrammar, steps: list[Origin]) -> Tree:
    """nil is left out, except at a site whose name its tree repeats, where it tells the occurrences apart."""
    trees: list[Any] = [None] * len(steps)
    for k, children in reversed(list(enumerate(children_of(steps)))):
        rule = steps[k].rule
        uses = Counter(trees[child].site for child in children)
        below = [trees[child] for child in children if trees[child].label != NIL or uses[trees[child].site] > 1]
        trees[k] = Tree(rule.rhs[0] if rule else model.start, below, site=rule.lhs if k else None)
    return trees[0]  # type: ignore[no-any-return]


def _attachments(model: TreeGrammar, node: Tree) -> list[Tree]:
    """What a node of a derivation attaches at each site of its tree, in order."""
    if node.label != NIL and node.label not in model.trees:
        raise ModelError(f"the derivation uses {node.label}, which is not a tree")
    given: dict[str | None, list[Tree]] = {}
    for child in reversed(node.children):
        if isinstance(child, Terminal):
            raise ModelError(f"a derivation holds names of trees, not words such as {child}")
        given.setdefault(child.site, []).append(child)
    found = [given[site].pop() if given.get(site) else Tree(NIL, site=site) for site in _sites(model, node.label)]
    for site, left in given.items():
        if left:
            raise ModelError(
                f"the derivation puts {left[0].label} at {site or 'no site'}, which is not free in {node.label}"
            )
    return found


def _as_derivation(model: TreeGrammar, derivation: Tree | str) -> Tree:
    if not isinstance(model, TreeGrammar):
        raise ModelError("only a tree-adjoining grammar has derivation trees of this kind")
    if isinstance(derivation, Tree):
        return derivation
    tokens = [token for part in statements(unicodedata.normalize("NFC", derivation), "():*=") for token in part]
    if not tokens:
        raise FormatError("the derivation is empty")
    return parse_tree(tokens)


def _choices(model: TreeGrammar, root: Tree) -> Iterator[tuple[str, str]]:
    if model.start not in model.trees:
        yield model.start, root.label
    stack = [root]
    while stack:
        attached = _attachments(model, stack.pop())
        yield from ((str(child.site), child.label) for child in attached)
        stack += attached


def derivation_probability(model: TreeGrammar, derivation: Tree | str) -> sympy.Expr:
    """The weight of one derivation. In its text, `(t1 (t2:A1))` or `(t1 t2:A1)` puts t2 at the site A1 of t1.

    A site that is not mentioned chooses nil.
    """
    root = _as_derivation(model, derivation)
    weights = {(rule.lhs, rule.rhs[0]): rule.weight for rule in model.rules}
    weight = sympy.Mul(*(weights.get(choice, 0) ** count for choice, count in Counter(_choices(model, root)).items()))
    return weight if root.label == model.start or model.start not in model.trees else sympy.S.Zero


def derived_tree(model: TreeGrammar, derivation: Tree | str) -> Tree:
    """The tree that a derivation builds. Raises `ModelError` if the grammar does not allow the derivation."""
    root = _as_derivation(model, derivation)
    if derivation_probability(model, root) == 0:
        raise ModelError("the grammar does not allow this derivation")

    def opened(node: Tree, foot: Tree | None) -> tuple[Any, ...]:
        return model.trees[node.label]._walk(), iter(_attachments(model, node)), [], foot

    # One frame for each elementary tree in progress; `built` has the children so far of each open node.
    frames = [opened(root, None)]
    built: list[list[Any]] = [[]]
    while frames:
        walk, attachments, pending, foot = frames[-1]
        node, entering = next(walk, (None, False))
        if node is None:
            frames.pop()
        elif isinstance(node, Terminal):
            built[-1].append(node)
        elif entering:
            built.append([])
            pending.append(None if node.site is None else next(attachments))
        else:
            children, attached = built.pop(), pending.pop()
            tree = foot if node.kind == "foot" else Tree(node.label, children)
            if attached is None or attached.label == NIL:
                built[-1].append(tree)
            else:
                frames.append(opened(attached, tree))
    return built[0][0]  # type: ignore[no-any-return]
