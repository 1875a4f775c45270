"""Tell formats apart by their content. A file's name only settles what the content leaves open."""

import re
from itertools import islice

from exact.errors import FormatError
from exact.formats import arpa, bitpar, openfst, weight_first
from exact.formats.support.reader_options import COLUMN_WEIGHT, Options, data_lines, excerpt
from exact.models.syntax.tokens import ARROW

_SAMPLE_LINES = 400
_LINE_PREFIX = 2_000
_BACKQUOTED = r"`(?:[^`\\\n]|\\.)*+`"
_NAME = rf"(?:{_BACKQUOTED}|[^\s,`]++)"
_LEAF = rf"(?:{_BACKQUOTED}|[^\s,:`]++)(?:\*|:{_NAME})"
_DECLARED = re.compile(r"%format\s+(\S+)")
_TREE = re.compile(rf"(?:{_BACKQUOTED}|[^\s=`]++)\s*+=\s*+(\(|{_NAME}$|{_LEAF}$)")
_LATER_TREE = re.compile(rf"""^(?:{_BACKQUOTED}|[^\s#'"=`]++) ?= ?\(""", re.MULTILINE)
_PRINTED_LINE = re.compile(rf"%start {_NAME}|{_NAME} -> .*\[[^\[\]]++\]")
_HEAD = re.compile(rf"(?:%start\s+{_NAME}\s*,|{_NAME}\s*,\s*{_NAME}\s*(?:[-−–—]+>|→|⟶)|{_NAME}\s*,\s*\w+-+>)")
_OWN_SYNTAX = re.compile(r"""\[[^\[\]]*+\]|['"‘“|]""")
_ENDS_IN_WEIGHT = re.compile(r"\[[^\]\[]+\]\s*(#.*|\|.*)?$")


def detect(text: str, suffix: str, options: Options) -> str:
    numbered = list(islice(data_lines(text), _SAMPLE_LINES))
    whole_lines = [line for _, line in numbered]
    lines = [line[:_LINE_PREFIX] for line in whole_lines]
    if not lines:
        raise FormatError("the file is empty" if not text.strip() else "the file has only comments, and no rules")
    if "\0" in text:
        raise FormatError("unknown format: the file is not text (for a binary OpenFst file, use fstprint)")
    if declared := next(filter(None, map(_DECLARED.match, lines)), None):
        return declared[1]
    # A search for a substring is far quicker than one for a pattern at the start of each line.
    if "\\data\\" in text and arpa.DATA_MARK.search(text):
        return "arpa"
    if options.lexicon is not None:
        return "bitpar"
    if lines[0].startswith(("(", "*x*")) or _mostly([line.startswith("(") for line in lines]):
        return "treebank"
    if (
        suffix == ".ptag"
        or any(map(_TREE.match, whole_lines))
        or (("=(" in text or "= (" in text) and _LATER_TREE.search(text))
    ):
        return "ptag"
    if any(map(_HEAD.match, whole_lines)):
        return "ppda"
    # What a model prints must be read back as that model, whatever its backquoted names look like.
    if all(map(_PRINTED_LINE.fullmatch, whole_lines)):
        return suffix[1:] if suffix in (".pfa", ".ppda") else "pcfg"
    fields = [line.split() for line in lines]
    rules = [parts for parts in map(weight_first.split_rule, lines) if parts is not None]
    has_columns = _mostly([len(row) > 1 and bool(COLUMN_WEIGHT.fullmatch(row[0])) for row in fields])
    if _mostly(list(map(openfst.is_line, fields))) and suffix != ".gr" and not rules:
        return "openfst"
    if (rules and not (has_columns and 2 * len(rules) < len(lines))) or lines[0].startswith("%start"):
        weighted = any(weight is not None and not _ENDS_IN_WEIGHT.search(right) for weight, _, _, _, right in rules)
        johnson = bool(rules) and all(
            arrow == "-->" and not _OWN_SYNTAX.search(right) for _, _, _, arrow, right in rules
        )
        if (weighted and not lines[0].startswith(("`", "%start"))) or johnson:
            return "weight-first"
        return suffix[1:] if suffix in (".pfa", ".ppda") else "pcfg"
    if _mostly(list(map(bitpar.has_yield_function, fields))) or (has_columns and suffix == ".rules"):
        return "bitpar"
    if has_columns:
        return "columns"
    if suffix in (".pcfg", ".pfa", ".ppda") and any(">" in line or "[" in line for line in lines):
        return suffix[1:]
    if any(re.search(ARROW, line) for line in lines) and not lines[0].startswith(("{", "<", "digraph")):
        return "pcfg"
    cause = f"unknown format: {excerpt(lines[0])} is not a rule, an arc or a tree. If it is a known one, give --format"
    raise FormatError(cause, line=numbered[0][0])


def _mostly(tests: list[bool]) -> bool:
    """True despite a title or a few slips, so that the format's own reader can name those."""
    return all(tests) or (2 * sum(tests) > len(tests) and len(tests) - sum(tests) <= max(2, len(tests) // 10))
