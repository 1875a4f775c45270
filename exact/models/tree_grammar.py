"""Probabilistic tree-adjoining grammars, as Sarkar defines them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import Any

from exact.algebra.numbers.arithmetic import ONE
from exact.algebra.solvers.equations import Equations
from exact.algebra.symbolic.from_sympy import Converter
from exact.errors import ModelError
from exact.models.grammar import Rule
from exact.models.model import Model, merged
from exact.models.reduction import GAP, Body, Origin, Reduction, monomial
from exact.models.syntax.symbols import Terminal, name_text
from exact.models.syntax.trees import Tree
from exact.threads import cached_property

NIL = "nil"


class IllFormed(ModelError):
    """`culprit` is the rule at fault, or the name of the tree; None if it is the start."""

    def __init__(self, message: str, culprit: Rule | str | None = None) -> None:
        super().__init__(message)
        self.culprit = culprit


class TreeGrammar(Model):
    """A tree-adjoining grammar: named trees, and for each site a `Rule(site, [tree or "nil"], weight)` a choice.

    `start` names an initial tree, or has rules of its own that choose one. It defaults to the first tree.
    """

    _FORMAT = "ptag"
    trees: Mapping[str, Tree]
    rules: tuple[Rule, ...]
    start: str
    _auxiliary: frozenset[str]
    _site_nodes: dict[str, Tree]

    def __init__(self, trees: Mapping[str, Tree], rules: Iterable[Rule], start: str | None = None) -> None:
        if not trees:
            raise IllFormed("a tree-adjoining grammar needs a tree")
        self._set(trees=MappingProxyType(dict(trees)), rules=merged(rules, Rule), _site_nodes={})
        self._set(start=next(iter(trees)) if start is None else start)
        self._set(_auxiliary=frozenset(name for name, tree in trees.items() if self._check_tree(name, tree)))
        if self.start in self._auxiliary:
            raise IllFormed(f"the start {self.start} is an auxiliary tree; a derivation starts with an initial tree")
        if self.start not in trees and self.start not in self.sites:
            raise IllFormed(f"the start {self.start} is neither a tree nor a name with rules")
        if self.start in self._site_nodes and self._site_nodes[self.start].kind == "node":
            raise IllFormed(f"the start {self.start} is a site for adjunction")
        for rule in self.rules:
            self._check_choice(rule)

    def _check_tree(self, name: str, tree: Tree) -> bool:
        """Record a tree's sites, and say whether it is auxiliary."""
        if not isinstance(tree, Tree) or name == NIL:
            raise IllFormed("nil cannot name a tree" if name == NIL else f"{name} is not a Tree", name)
        nodes = tree._nodes()
        feet = [node for node in nodes if node.kind == "foot"]
        if len(feet) > 1:
            raise IllFormed(f"the tree {name} has {len(feet)} feet, but may have only one", name)
        if feet and feet[0].label != tree.label:
            raise IllFormed(f"the foot of {name} is labelled {feet[0].label}, but its root is {tree.label}", name)
        if feet and feet[0].site is not None:
            raise IllFormed(f"the foot of {name} has the site {feet[0].site}, but nothing may adjoin at a foot", name)
        for node in nodes:
            if node.site is None:
                continue
            other = self._site_nodes.setdefault(node.site, node)
            if node.site in self.trees:
                raise IllFormed(f"{node.site} names both a tree and a site of {name}", name)
            if (other.label, other.kind) != (node.label, node.kind):
                raise IllFormed(f"the site {node.site} of {name} is also the name of a different kind of node", name)
            if node.site not in self._site_index:
                raise IllFormed(f"the site {node.site} of {name} has no rules", name)
        return bool(feet)

    def _check_choice(self, rule: Rule) -> None:
        site, node = rule.lhs, self._site_nodes.get(rule.lhs)
        if node is None and (site != self.start or site in self.trees):
            raise IllFormed(f"{site} has rules, but is not a site of any tree", rule)
        if len(rule.rhs) != 1 or isinstance(rule.rhs[0], Terminal):
            raise IllFormed(f"a choice at {site} must be the name of one tree, or nil", rule)
        name, adjoins = rule.rhs[0], node is not None and node.kind == "node"
        if name == NIL:
            if not adjoins:
                raise IllFormed(f"{site} takes substitution, so it cannot choose nil", rule)
        elif name not in self.trees:
            raise IllFormed(f"{site} chooses {name}, which is not a tree", rule)
        elif adjoins and name not in self._auxiliary:
            raise IllFormed(f"the initial tree {name} cannot adjoin at {site}: it has no foot", rule)
        elif not adjoins and name in self._auxiliary:
            raise IllFormed(f"the auxiliary tree {name} cannot be substituted at {site}", rule)
        elif node is not None and self.trees[name].label != node.label:
            raise IllFormed(
                f"{site} is labelled {node.label}, but the root of {name} is {self.trees[name].label}", rule
            )

    @cached_property
    def _site_index(self) -> dict[str, int]:
        return {site: i for i, site in enumerate(dict.fromkeys(rule.lhs for rule in self.rules))}

    @property
    def sites(self) -> tuple[str, ...]:
        """In the order of their rules. A start with rules of its own is one of them."""
        return tuple(self._site_index)

    @cached_property
    def terminals(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(word for tree in self.trees.values() for word in tree.words))

    def _body(self, tree: Tree) -> Body:
        parts: list[str | int | None] = []
        for node, entering in tree._walk():
            if isinstance(node, Terminal):
                parts.append(node.name)
            elif node.kind == "foot":
                parts += [GAP] * entering
            elif node.site is not None and (entering or node.kind == "node"):
                parts.append(self._site_index[node.site] if entering else ~self._site_index[node.site])
        return tuple(parts)

    def _reduce(self, value_of: Converter) -> Reduction:
        shapes = {name: monomial(ONE, self._body(tree)) for name, tree in self.trees.items()}
        shapes[NIL] = monomial(ONE, (GAP,))
        index = self._site_index
        equations: Equations = [[] for _ in index]
        for rule in self.rules:
            if weight := value_of(rule.weight):
                _, factors, (_, body, words) = shapes[rule._fields[1][0]]
                equations[index[rule.lhs]].append((weight, factors, Origin(rule, body, words)))
        if self.start in index:
            return Reduction(equations, index[self.start], list(index))
        return Reduction([*equations, [shapes[self.start]]], len(index), [*index, self.start], len(index))

    def _arguments(self) -> dict[str, Any]:
        return super()._arguments() | {"trees": dict(self.trees)}

    def _identity(self) -> Hashable:
        return super()._identity(), frozenset(self.trees.items())

    def _lines(self) -> Iterator[str]:
        yield f"%start {name_text(self.start)}"
        yield from (f"{name_text(name)} = {tree}" for name, tree in self.trees.items())
        yield from map(str, self.rules)
