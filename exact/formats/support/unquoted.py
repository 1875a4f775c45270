"""Grammars in formats without quotes, where a symbol with no rules is a terminal."""

from dataclasses import dataclass
from itertools import chain

from exact.errors import FormatError
from exact.formats.support.reader_options import Options
from exact.graphs import reach
from exact.models.grammar import Grammar, Rule
from exact.models.held_weights import Held
from exact.models.syntax.symbols import EMPTY_SIGNS, Terminal

_USUAL_STARTS = ("ROOT", "TOP", "START", "VROOT", "S")


@dataclass(slots=True)
class Line:
    """`right` may end in a comment."""

    number: int
    weight: Held
    lhs: str
    right: list[str]


def _without_comment(line: Line, defined: set[str], options: Options) -> list[str]:
    """# is a symbol if it stands last, or if nothing but nonterminals follow it; otherwise it starts a comment."""
    right = line.right
    marks = [k for k, symbol in enumerate(right) if symbol.startswith("#")] if len(right) > 1 else []
    is_noted = False
    for k, end in zip(marks, [*marks[1:], len(right)]):
        symbol = right[k]
        if (symbol != "#" and symbol not in defined) or not defined.issuperset(right[k + 1 : end]):
            if symbol == "#" and k == len(right) - 2:
                options.note(f"`# {right[-1]}` is read as a comment", line.number)
            return right[:k]
        if symbol not in defined and not is_noted:
            is_noted = True
            options.note("# is read as a terminal here, not as the start of a comment", line.number)
    return right


def rules_of(lines: list[Line], options: Options, defined: set[str] | None = None) -> list[Rule]:
    defined = {line.lhs for line in lines} | (defined or set())
    rights = [line.right for line in lines]
    used = set(chain.from_iterable(rights))
    if doubtful := {symbol for symbol in used if symbol.startswith("#") or symbol in EMPTY_SIGNS}:
        for k, line in enumerate(lines):
            if not doubtful.isdisjoint(line.right):
                rights[k] = [
                    s for s in _without_comment(line, defined, options) if s in defined or s not in EMPTY_SIGNS
                ]
        used = set(chain.from_iterable(rights))
    words = used - defined
    in_quotes = sorted(word for word in words if len(word) > 2 and word[0] == word[-1] and word[0] in "'\"")
    quoted = len(in_quotes) == len(words)
    if in_quotes and not quoted:
        options.note(f"not all words are quoted, so the quotes in {in_quotes[0]} are read as part of the word")
    # All rules share one object for each symbol, which saves memory and makes them quick to compare.
    symbols: dict[str, str | Terminal] = {name: name for name in defined}
    symbols |= {word: Terminal(word[1:-1] if quoted else word) for word in words}
    rules, symbol, make = [], symbols.__getitem__, Rule._unchecked
    for line, right in zip(lines, rights):
        lhs, rhs = line.lhs, tuple(map(symbol, right))
        # Treebanks tag punctuation with itself, and nobody means that as a unit cycle.
        if rhs == (lhs,) and not any(map(str.isalnum, lhs)):
            options.note(f"{lhs} -> {lhs} is read as a tag over a word", line.number)
            rhs = (Terminal(lhs),)
        rules.append(make((symbol(lhs), rhs), line.weight))
    return rules


def grammar_of(rules: list[Rule], options: Options, usual_start: str | None = None) -> Grammar:
    """The start is the first left side, unless the rules are plainly in another order, as sorted ones are."""
    if not rules:
        raise FormatError("the file has no rules")
    if options.start is not None:
        return Grammar(rules, options.start)
    grammar = Grammar(rules)
    first = grammar.start
    if not any(name != first and name in grammar._defined for name in _USUAL_STARTS):
        return grammar
    children: dict[str | Terminal, set[str | Terminal]] = {name: set() for name in grammar._defined}
    for rule in rules:
        children[rule._fields[0]].update(rule._fields[1])

    def leads(source: str | Terminal, target: str) -> bool:
        return source in children and target in reach([source], lambda symbol: children.get(symbol, ()))

    above = (name for name in _USUAL_STARTS if leads(name, first) and (name == usual_start or not leads(first, name)))
    start = next(above, first)
    if start == first:
        return grammar
    options.note(f"the start is taken to be {start}, not the first left side {first}; --start names another")
    return Grammar(rules, start)
