"""Read and write models in any format."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Literal, TypeAlias, TypedDict, Unpack, overload

import sympy

from exact.algebra.symbolic.certified import CertifiedReal
from exact.budget import enforce
from exact.errors import FormatError, ModelError
from exact.formats import arpa, bitpar, columns, native, nltk, openfst, weight_first
from exact.formats.detection import detect
from exact.formats.dot import to_dot
from exact.formats.support.decimal_weights import Rounder
from exact.formats.support.disk import PathLike, cleaned, read_text, source_name, write_text
from exact.formats.support.reader_options import Options, located
from exact.formats.treebank import RuleCounts, read_treebank
from exact.memory import collector_paused
from exact.models.automaton import Automaton, as_automaton
from exact.models.grammar import Grammar, Rewriting
from exact.models.interface import Model, require_model
from exact.models.pushdown import Pushdown
from exact.models.rules import Weighted
from exact.models.syntax.formula_parser import parse_formula
from exact.models.syntax.weights import is_writable
from exact.models.tree_grammar import TreeGrammar
from exact.progress import announce

ParsedModel: TypeAlias = Grammar | Automaton | Pushdown | TreeGrammar


class _ParseOptions(TypedDict, total=False):
    start: str | None
    epsilon: str | None
    lexicon: str | None
    symbols: str | None


class _ReadOptions(TypedDict, total=False):
    start: str | None
    encoding: str | None
    epsilon: str | None
    lexicon: PathLike | None
    symbols: PathLike | None


def _read_trees(text: str, options: Options) -> Grammar:
    counts = RuleCounts()
    counts.add(text)
    return counts.grammar(options.start)


READERS: dict[str, Callable[[str, Options], ParsedModel]] = {
    "pcfg": native.read_grammar,
    "pfa": native.read_automaton,
    "ppda": native.read_pushdown,
    "ptag": native.read_tree_grammar,
    "nltk": native.read_grammar,
    "weight-first": weight_first.read,
    "genlm": weight_first.read,
    "johnson": weight_first.read,
    "columns": columns.read,
    "bitpar": bitpar.read,
    "discodop": bitpar.read,
    "openfst": openfst.read,
    "arpa": arpa.read,
    "treebank": _read_trees,
}
WRITTEN = ("pcfg", "pfa", "ppda", "ptag", "nltk", "weight-first", "genlm", "johnson", "openfst", "arpa", "dot")
_FORMAT_OF_SUFFIX = {".arpa": "arpa", ".lm": "arpa", ".fst": "openfst", ".att": "openfst", ".dot": "dot", ".gv": "dot"}
_FORMAT_OF_SUFFIX |= {".lt": "johnson", ".pfa": "pfa", ".ppda": "ppda", ".ptag": "ptag"}


def _suffix(path: PathLike) -> str:
    return Path(os.fspath(path).removesuffix(".gz")).suffix.lower()


@collector_paused()
def _parse(text: str, format: str | None, suffix: str, options: Options) -> ParsedModel:
    if options.epsilon is not None and options.epsilon not in openfst.MEANINGS:
        raise FormatError(f"epsilon must be 'empty' or 'backoff', not {options.epsilon!r}")
    announce("reading")
    with located(options.source):
        text = cleaned(text)
        enforce("rules", text.count("\n") // 4, "the file has lines for {} rules or more")
        format = format or detect(text, suffix, options)
        if format not in READERS:
            raise FormatError(f"unknown format {format!r}; the formats are {', '.join(READERS)}")
        return READERS[format](text, options)


@overload
def parse(text: str, *, format: Literal["pcfg"], **options: Unpack[_ParseOptions]) -> Grammar: ...
@overload
def parse(text: str, *, format: Literal["pfa"], **options: Unpack[_ParseOptions]) -> Automaton: ...
@overload
def parse(text: str, *, format: Literal["ppda"], **options: Unpack[_ParseOptions]) -> Pushdown: ...
@overload
def parse(text: str, *, format: Literal["ptag"], **options: Unpack[_ParseOptions]) -> TreeGrammar: ...
@overload
def parse(text: str, *, format: str | None = None, **options: Unpack[_ParseOptions]) -> ParsedModel: ...
def parse(
    text: str,
    *,
    format: str | None = None,
    start: str | None = None,
    epsilon: str | None = None,
    lexicon: str | None = None,
    symbols: str | None = None,
) -> ParsedModel:
    """The model in a text. The options are those of `read`, but `lexicon` and `symbols` are texts too.

    >>> parse("S -> S S [1/3] | 'a' [2/3]")
    <Grammar with 2 rules, start 'S'>
    """
    if not isinstance(text, str):
        raise FormatError(f"parse takes text, not {type(text).__name__}; read takes a path")
    enforce("file_size", len(text), "the text has {} characters")
    companions = [
        None if given is None else (name, cleaned(given))
        for name, given in (("lexicon", lexicon), ("symbols", symbols))
    ]
    return _parse(text, format, "", Options(None, start, epsilon, *companions))


@overload
def read(path: PathLike, *, format: Literal["pcfg"], **options: Unpack[_ReadOptions]) -> Grammar: ...
@overload
def read(path: PathLike, *, format: Literal["pfa"], **options: Unpack[_ReadOptions]) -> Automaton: ...
@overload
def read(path: PathLike, *, format: Literal["ppda"], **options: Unpack[_ReadOptions]) -> Pushdown: ...
@overload
def read(path: PathLike, *, format: Literal["ptag"], **options: Unpack[_ReadOptions]) -> TreeGrammar: ...
@overload
def read(path: PathLike, *, format: str | None = None, **options: Unpack[_ReadOptions]) -> ParsedModel: ...
def read(
    path: PathLike,
    *,
    format: str | None = None,
    start: str | None = None,
    encoding: str | None = None,
    epsilon: str | None = None,
    lexicon: PathLike | None = None,
    symbols: PathLike | None = None,
) -> ParsedModel:
    """The model in a file, in a folder of bracketed trees, or on standard input for "-". Raises `FormatError`.

    The format is detected from the content unless it is given. `lexicon` goes with bitpar's rules; X.lex beside X.rules
    is found. `symbols` is an OpenFst symbol table, and `epsilon` says whether <epsilon> arcs are "empty" or "backoff".
    """
    if os.path.isdir(path):
        return read_treebank(path, start=start, encoding=encoding)
    text = read_text(path, encoding)
    if lexicon is None and _suffix(path) in (".rules", ".gram", ".grammar"):
        stem = Path(os.fspath(path).removesuffix(".gz"))
        beside = (stem.with_suffix(suffix + packed) for suffix in (".lex", ".lexicon") for packed in ("", ".gz"))
        lexicon = next((candidate for candidate in beside if candidate.is_file()), None)
    companions = [
        None if given is None else (source_name(given), cleaned(read_text(given, encoding)))
        for given in (lexicon, symbols)
    ]
    return _parse(text, format, _suffix(path), Options(source_name(path), start, epsilon, *companions))


def _own_text(model: Model, format: str, digits: int | None, rounder: Rounder) -> str:
    if format == "pfa":
        model = as_automaton(model)
    elif format == "pcfg" and isinstance(model, Rewriting) and model._weighted() == model.rules:
        model = model if isinstance(model, Grammar) else Grammar(model.rules, model.start)
    elif format != model._FORMAT:
        raise ModelError(f"a {type(model).__name__} cannot be written as {format}; convert it first")
    inexact = {
        rule.weight for rule in model._weighted() if not rule.weight.is_Rational and not is_writable(rule.weight)
    }
    if any(weight.free_symbols and not weight.has(CertifiedReal) for weight in inexact):
        raise FormatError("a weight has no formula in the parameters: give them values, or use --subcritical")
    if inexact and digits is None:
        raise FormatError(
            "a weight has no closed form, so it can only be written rounded: give --digits (digits= in Python)"
        )

    def rounded(rule: Weighted) -> sympy.Expr:
        if rule.weight not in inexact:
            return rule.weight
        parts = rule.weight.atoms(CertifiedReal) if rule.weight.free_symbols else [rule.weight]
        return rule.weight.xreplace({part: parse_formula(rounder.decimal(part)) for part in parts})

    return str(model._reweighted(rounded) if inexact else model)


def text_of(
    model: Model, path: PathLike, format: str | None, digits: int | None, symbols: PathLike | None = None
) -> str:
    """What `write` puts in the file. The symbol table is written on the way."""
    require_model(model)
    format = format or _FORMAT_OF_SUFFIX.get(_suffix(path), model._FORMAT)
    rounder = Rounder(digits)
    if format not in WRITTEN:
        raise FormatError(f"the format {format!r} cannot be written; those that can are {', '.join(WRITTEN)}")
    if format == "dot":
        text = to_dot(model)
    elif format == "arpa":
        text = arpa.write(as_automaton(model), rounder)
    elif format == "openfst":
        text, table = openfst.write(as_automaton(model), rounder)
        if symbols is not None:
            write_text(symbols, table + "\n")
    elif format == "nltk":
        text = nltk.write(nltk.require_rules(model, "NLTK's format"), rounder)
    elif READERS[format] is weight_first.read:
        text = weight_first.write(nltk.require_rules(model, f"the format {format}"), rounder, format)
    else:
        text = _own_text(model, format, digits, rounder)
    rounder.own_up()
    return text + "\n"


def write(
    model: Model,
    path: PathLike,
    *,
    format: str | None = None,
    digits: int | None = None,
    symbols: PathLike | None = None,
) -> None:
    """Write a model, atomically. The format follows the file's ending, or else is the model's own, which is exact.

    Other formats round to `digits` digits (17 by default), with a warning. So does the model's own format for a
    `CertifiedReal`, but only if `digits` is given. `symbols` names a file for OpenFst's symbol table.
    """
    write_text(path, text_of(model, path, format, digits, symbols))
