"""`0.5 S -> A b`, genlm's `0.5: S -> A b`, and Johnson's `[weight [pseudocount]] S --> A b`."""

import re

from exact.algebra.numbers.arithmetic import ONE
from exact.errors import FormatError
from exact.formats.support.decimal_weights import Rounder
from exact.formats.support.reader_options import COLUMN_WEIGHT, Options, Weights, data_lines, excerpt
from exact.formats.support.unquoted import Line, grammar_of, rules_of
from exact.models.grammar import Grammar, Rewriting
from exact.models.syntax.formula_parser import short_fraction
from exact.models.syntax.symbols import EMPTY_SIGNS, Terminal
from exact.models.syntax.tokens import ARROW

_ARROW = re.compile(rf"(?<=\s)(?:{ARROW})(?=\s|$)")
_TIGHT_ARROW = re.compile(ARROW)
_FOREIGN_END = re.compile(r"\(?[0-9]*[./][0-9]+\)?|\S*[.;]")
# A field that starts so may be an arrow, or the rest of a fraction.
_DOUBTFUL_INITIALS = "/-−–—→⟶➔:"
_STYLES = {"weight-first": "{} {} -> {}", "genlm": "{}: {} -> {}", "johnson": "{} {} --> {}"}
# What `print(grammar)` puts around the rules in genlm.
_FRAME = ("Grammar {", "}")


def split_rule(line: str) -> tuple[str | None, bool, str, str, str] | None:
    """The weight if any, whether a colon follows it, the left side, the arrow and the right side."""
    arrow = _ARROW.search(line) or _TIGHT_ARROW.search(line)
    if arrow is None:
        return None
    left, right = line[: arrow.start()].strip(), line[arrow.end() :]
    *numbers, lhs = re.sub(r"(?<=[0-9]) ?/ ?(?=[0-9])", "/", left).split() or [""]
    if len(numbers) in (1, 2) and all(map(COLUMN_WEIGHT.fullmatch, numbers)):
        return numbers[0], False, lhs, arrow[0], right
    weight, colon, name = left.partition(":")
    if colon and len(name.split()) == 1 and (numbers or COLUMN_WEIGHT.fullmatch(weight)):
        return weight, True, name.strip(), arrow[0], right
    return (None, False, lhs, arrow[0], right) if lhs and not numbers else None


def read(text: str, options: Options) -> Grammar:
    weights, lines, colons = Weights(), list[Line](), False
    unweighted, any_weight = None, False
    for number, line in data_lines(text):
        # Nearly every line is a number, a name and an arrow, with spaces between them, and then needs no search.
        fields = line.split()
        is_usual = len(fields) > 2 and fields[2] in ("-->", "->") and fields[1][0] not in _DOUBTFUL_INITIALS
        if is_usual and (fraction := short_fraction(fields[0])) is not None:
            lines.append(Line(number, fraction, fields[1], fields[3:]))
            any_weight = True
            continue
        parts = split_rule(line)
        if parts is None and line in _FRAME:
            continue
        if parts is None:
            cause = f"{excerpt(line)} is not a rule `weight left -> right`. A title or comment must start with #"
            raise FormatError(cause, line=number)
        weight, colon, lhs, arrow, right = parts
        if lines and weight == f"{len(lines) + 1}.":
            raise FormatError(f"the rules seem to be numbered: remove {weight} or write {weight}0", line=number)
        # Only Johnson's format has a default weight.
        unweighted = unweighted or (number if weight is None and arrow != "-->" else None)
        any_weight, colons = any_weight or weight is not None, colons or colon
        lines.append(Line(number, ONE if weight is None else weights(weight, number), lhs, right.split()))
    if unweighted and any_weight:
        raise FormatError("a weight is missing, though other rules have one", line=unweighted)
    if lines and not any_weight and all(line.right and _FOREIGN_END.fullmatch(line.right[-1]) for line in lines):
        cause = f"unknown format: every rule ends like {lines[0].right[-1]}, but a weight goes first, or last in [ ]"
        raise FormatError(cause, line=lines[0].number)
    if bar := next((line for line in lines if len(line.right) > 2 and "|" in line.right[1:-1]), None):
        options.note("| is read as a symbol: this format has one rule on each line", bar.number)
    return grammar_of(rules_of(lines, options), options, "S" if colons else None)


def write(model: Rewriting, rounder: Rounder, style: str) -> str:
    words = set(model.terminals)
    for name in (*model.nonterminals, *model.terminals):
        if len(name.split()) != 1 or name.split()[0] != name or name in EMPTY_SIGNS:
            raise FormatError(f"the symbol {name!r} cannot be written without quotes; use the format pcfg")
        if name in words and name in model._defined:
            raise FormatError(f"{name} is both a word and a nonterminal, which this format cannot tell apart")
    if undefined := [name for name in model.nonterminals if name not in model._defined]:
        raise FormatError(f"{undefined[0]} has no rules, so this format would make it a word; trim the model first")
    lines = []
    for rule in sorted(model.rules, key=lambda rule: rule.lhs != model.start):
        right = " ".join(symbol.name if isinstance(symbol, Terminal) else symbol for symbol in rule.rhs)
        lines.append(_STYLES[style].format(rounder.decimal(rule.weight), rule.lhs, right).rstrip())
    text = "\n".join(lines)
    back = read(text, Options(start=model.start, quiet=True))
    if lost := {rule._fields for rule in model.rules} - {rule._fields for rule in back.rules}:
        rule = next(rule for rule in model.rules if rule._fields in lost)
        raise FormatError(f"the rule {rule} would be read back as another; use the format pcfg")
    return text
