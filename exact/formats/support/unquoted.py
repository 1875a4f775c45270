"""Grammars in formats without quotes, where a symbol with no rules is a terminal."""

from typing import NamedTuple

import sympy

from exact.errors import FormatError
from exact.formats.support.reader_options import Options
from exact.graphs import reach
from exact.models.grammar import Grammar, Rule
from exact.models.syntax.symbols import EMPTY_SIGNS, Terminal

_USUAL_STARTS = ("ROOT", "TOP", "START", "VROOT", "S")


class Line(NamedTuple):
    """`right` may end in a comment."""

    number: int
    weight: sympy.Expr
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
    rights = [
        [s for s in _without_comment(line, defined, options) if s in defined or s not in EMPTY_SIGNS] for line in lines
    ]
    words = {symbol for right in rights for symbol in right} - defined
    in_quotes = sorted(word for word in words if len(word) > 2 and word[0] == word[-1] and word[0] in "'\"")
    quoted = len(in_quotes) == len(words)
    if in_quotes and not quoted:
        options.note(f"not all words are quoted, so the quotes in {in_quotes[0]} are read as part of the word")
    symbols = {word: Terminal(word[1:-1] if quoted else word) for word in words}
    rules = []
    for line, right in zip(lines, rights):
        rhs: list[str | Terminal] = [symbols.get(symbol, symbol) for symbol in right]
        # Treebanks tag punctuation with itself, and nobody means that as a unit cycle.
        if right == [line.lhs] and not any(map(str.isalnum, line.lhs)):
            options.note(f"{line.lhs} -> {line.lhs} is read as a tag over a word", line.number)
            rhs = [Terminal(line.lhs)]
        rules.append(Rule._unchecked((line.lhs, tuple(rhs)), line.weight))
    return rules


def grammar_of(rules: list[Rule], options: Options, usual_start: str | None = None) -> Grammar:
    """The start is the first left side, unless the rules are plainly in another order, as sorted ones are."""
    if not rules:
        raise FormatError("the file has no rules")
    if options.start is not None:
        return Grammar(rules, options.start)
    children: dict[str, list[str]] = {}
    for rule in rules:
        children.setdefault(rule.lhs, []).extend(symbol for symbol in rule.rhs if isinstance(symbol, str))
    first = rules[0].lhs

    def leads(source: str, target: str) -> bool:
        return source in children and target in reach([source], lambda symbol: children.get(symbol, ()))

    above = (name for name in _USUAL_STARTS if leads(name, first) and (name == usual_start or not leads(first, name)))
    start = next(above, first)
    if start != first:
        options.note(f"the start is taken to be {start}, not the first left side {first}; --start names another")
    return Grammar(rules, start)
