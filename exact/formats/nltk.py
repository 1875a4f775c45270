"""NLTK's grammar objects, and the part of .pcfg that NLTK itself can read."""

import re
from typing import TYPE_CHECKING

from exact.algebra.symbolic.comparison import compare
from exact.errors import ExactError, FormatError, ModelError, note
from exact.formats.support.decimal_weights import Rounder
from exact.models.grammar import Grammar, Rewriting, Rule
from exact.models.interface import Model
from exact.models.syntax.symbols import Namer, Terminal, listed

if TYPE_CHECKING:
    from nltk import CFG, PCFG

_NONTERMINAL = re.compile(r"[\w/][\w/^<>-]*")


def require_rules(model: Model, purpose: str) -> Rewriting:
    if not isinstance(model, Rewriting) or model._weighted() != model.rules:
        raise ModelError(f"{purpose} holds only context-free rules; to_grammar converts an automaton")
    return model


def from_nltk(grammar: "CFG") -> Grammar:
    """An `nltk.PCFG`, or an `nltk.CFG` with weights of 1. A float is the decimal that it prints as."""
    if not hasattr(grammar, "productions"):
        raise ModelError(f"expected an NLTK grammar, but got {type(grammar).__name__}")
    rules = [
        Rule(
            str(production.lhs()),
            [str(symbol) if hasattr(symbol, "symbol") else Terminal(str(symbol)) for symbol in production.rhs()],
            production.prob() if hasattr(production, "prob") else 1,
        )
        for production in grammar.productions()
    ]
    return Grammar(rules, str(grammar.start()))


def to_nltk(model: Model) -> "PCFG":
    """An `nltk.PCFG`, with weights rounded to floats. NLTK takes only rows that sum to about 1."""
    try:
        import nltk
    except ImportError:
        raise ExactError("to_nltk needs NLTK: pip install nltk") from None
    grammar, rounder = require_rules(model, "an NLTK grammar"), Rounder(30)
    productions = [
        nltk.ProbabilisticProduction(
            nltk.Nonterminal(rule.lhs),
            [symbol.name if isinstance(symbol, Terminal) else nltk.Nonterminal(symbol) for symbol in rule.rhs],
            prob=float(rounder.decimal(rule.weight)),
        )
        for rule in grammar.rules
    ]
    try:
        return nltk.PCFG(nltk.Nonterminal(grammar.start), productions)
    except ValueError as error:
        raise ModelError(f"NLTK refuses the grammar ({error}); normalize or renormalize it first") from None


def write(model: Rewriting, rounder: Rounder) -> str:
    def is_legal(name: str) -> bool:
        return bool(_NONTERMINAL.fullmatch(name)) and "->" not in name

    namer = Namer(model.nonterminals)
    renamed = {
        name: namer.fresh(re.sub(r"\W", lambda match: f"_{ord(match[0]):X}", name) or "_")
        for name in model.nonterminals
        if not is_legal(name)
    }

    def spelled(symbol: str | Terminal) -> str:
        if isinstance(symbol, str):
            return renamed.get(symbol, symbol)
        if not symbol.name or "\n" in symbol.name or ("'" in symbol.name and '"' in symbol.name):
            raise FormatError(f"NLTK has no way to write the word {symbol.name!r}")
        return f'"{symbol.name}"' if "'" in symbol.name else f"'{symbol.name}'"

    lines = [f"%start {spelled(model.start)}"]
    for rule in model.rules:
        lines.append(" ".join([spelled(rule.lhs), "->", *map(spelled, rule.rhs), f"[{rounder.decimal(rule.weight)}]"]))
        if compare(rule.weight, 1) > 0:
            raise FormatError(f"NLTK takes no weight above 1, as in {rule}; normalize or renormalize first")
    if renamed:
        note(
            f"NLTK cannot spell some nonterminals, so they are renamed: {listed(map(' as '.join, renamed.items()), 4)}"
        )
    return "\n".join(lines)
