"""The intersection of a model and an automaton, as a model."""

from typing import Any

from exact.algebra.numbers.arithmetic import Value, accumulate
from exact.analysis.about_automata.acceptance import reading, underlying
from exact.analysis.asking.questions import ask
from exact.engines.binary_form import CHOICE
from exact.engines.intersection import Intersection
from exact.models.automaton import Automaton
from exact.models.grammar import Grammar, Rule
from exact.models.machine import END, FINAL
from exact.models.model import Model, reduce
from exact.models.reduction import GAP
from exact.models.syntax.symbols import Namer, Terminal
from exact.models.syntax.trees import Tree
from exact.models.tree_grammar import NIL, TreeGrammar
from exact.transforms.building import plain, rules_from

_LABEL = "X"


def intersect(model: Model, automaton: Model) -> Any:
    """The model's strings that the automaton accepts, each with its weight in the model. The result is trimmed.

    A<p-q> is the symbol A between the states p and q. An automaton gives an automaton, and a tree-adjoining grammar
    gives one with the same strings but other trees. Other models give a grammar.

    >>> print(intersect(parse("S -> S S [1/3] | 'a' [2/3]"), parse("p -> 'a' q \\n q -> 'a' r \\n r ->")))
    S -> S<p-r> [1]
    S<p-r> -> S<p-q> S<q-r> [1/3]
    S<p-q> -> 'a' [2/3]
    S<q-r> -> 'a' [2/3]
    """
    table = ask(_intersect, model, underlying(automaton))
    if isinstance(model, TreeGrammar):
        return _tree_grammar(table)
    kind = Automaton if isinstance(model, Automaton) else Grammar
    return kind(rules_from(Rule, table), None if table else "S")


def _intersect(model: Model, automaton: Automaton) -> dict[Any, Value]:
    """In a right side, a symbol that wraps stands as (name, 0) and (name, 1), and the gap as None."""
    source, machine = reduce(model), reading(model, automaton).machine.determinized()
    crossed = Intersection(source.useful, machine)
    equations, binary = crossed.reduction.system.equations, crossed.binary
    namer = Namer()
    names, pending = {0: namer.fresh(source.names[source.system.start])}, [0]

    def is_own(unknown: int) -> bool:
        return binary.nodes[crossed.items[unknown][0]][0] == CHOICE

    def name(unknown: int) -> str:
        if unknown not in names:
            node, (first, last, gap) = crossed.items[unknown]
            states = "-".join(plain(machine.names[state]) for state in (first, *gap, last) if state != FINAL)
            parts = [part for part in binary.parts(node, source.names) if part != END]
            names[unknown] = namer.fresh(
                f"{parts[0] if is_own(unknown) else '_' + '-'.join(map(plain, parts))}<{states}>"
            )
            pending.append(unknown)
        return names[unknown]

    def spelled(body: Any) -> tuple[Any, ...]:
        """Unknowns that only serve the binary form are written out where they have one monomial."""
        symbols: list[Any] = []
        stack = list(reversed(body))
        while stack:
            part = stack.pop()
            if not isinstance(part, int):
                symbols.append(part if part is None else Terminal(part))
                continue
            unknown, side = max(part, ~part), int(part < 0)
            wraps = bool(crossed.items[unknown][1][2])
            if is_own(unknown) or len(equations[unknown]) > 1:
                symbols.append((name(unknown), side) if wraps else name(unknown))
            else:
                inner = equations[unknown][0][2].body
                cut = inner.index(GAP) if wraps else len(inner)
                stack += reversed(inner[cut + 1 :] if side else inner[:cut])
        return tuple(symbols)

    table: dict[Any, Value] = {}
    for unknown in pending:
        for weight, factors, origin in equations[unknown]:
            unfold = is_own(unknown) and not is_own(factors[0])
            for body in [inner.body for _, _, inner in equations[factors[0]]] if unfold else [origin.body]:
                accumulate(table, (names[unknown], spelled(body)), weight)
    return table


def _tree_grammar(table: dict[Any, Any]) -> TreeGrammar:
    """Each right side becomes a tree, in which a symbol that wraps is a site for adjunction."""
    table = table or {("S", ()): 0}
    namer = Namer(site for site, _ in table)
    trees: dict[tuple[Any, ...], str] = {}
    for _, rhs in table:
        if rhs not in trees:
            trees[rhs] = NIL if rhs == (GAP,) else namer.fresh(f"t{len(trees) + 1}")
    rules = [Rule(site, [trees[rhs]], weight) for (site, rhs), weight in table.items()]
    return TreeGrammar({name: _tree(rhs) for rhs, name in trees.items() if name != NIL}, rules, rules[0].lhs)


def _tree(rhs: tuple[Any, ...]) -> Tree:
    open_nodes: list[list[Tree | Terminal]] = [[]]
    for symbol in rhs:
        if isinstance(symbol, Terminal):
            open_nodes[-1].append(symbol)
        elif symbol is None or isinstance(symbol, str):
            open_nodes[-1].append(Tree(_LABEL, site=symbol, kind="foot" if symbol is None else "substitution"))
        elif symbol[1] == 0:
            open_nodes.append([])
        else:
            children = open_nodes.pop()
            open_nodes[-1].append(Tree(_LABEL, children, site=symbol[0]))
    return Tree(_LABEL, open_nodes[0])
