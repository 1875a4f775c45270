"""Values and tables as a person reads them in a terminal."""

import textwrap
from collections.abc import Sequence

import sympy

from exact.algebra.symbolic.certified import is_only_enclosed
from exact.algebra.symbolic.comparison import is_infinite
from exact.algebra.symbolic.printing import decimal_or_none, exact_text, text
from exact.models.interface import Model, kind_of, sizes

_NUMBER_WIDTH, _FORMULA_WIDTH, _PAGE_WIDTH = 56, 150, 110


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def describe(model: Model) -> str:
    return f"{kind_of(model)} with " + ", ".join(counted(count, noun) for noun, count in sizes(model).items())


def abbreviated(value: object, width: int = _FORMULA_WIDTH) -> str:
    if isinstance(value, sympy.Add) and len(value.args) > width:
        return f"a sum of {len(value.args):,} terms"
    whole = value if isinstance(value, str) else text(value)
    if len(whole) <= width:
        return whole
    size = f" ({len(whole):,} characters)"
    half = (width - len(size) - 5) // 2
    return f"{whole[:half]} ... {whole[-half:]}{size}"


def cells(value: sympy.Expr, digits: int) -> list[str]:
    """The exact form and the decimal."""
    if value is sympy.nan:
        return ["undefined", ""]
    if value.free_symbols:
        return [formula(value), ""]
    decimal = decimal_or_none(value, digits) or ""
    if is_only_enclosed(value):
        return ["no closed form; proved digits", decimal + _distance_from_one(value, decimal)]
    shown = abbreviated(value, _NUMBER_WIDTH)
    return [shown, "" if is_infinite(value) or decimal == shown else decimal + _distance_from_one(value, decimal)]


def _distance_from_one(value: sympy.Expr, decimal: str) -> str:
    """Rounding must not make a mass look like 1."""
    gap = decimal_or_none(value - 1, 3) if decimal.rstrip("0") == "1." else None
    return "" if gap in (None, "0") else f" (1 {'-' if gap[0] == '-' else '+'} {gap.lstrip('-')})"


def inline(value: object, digits: int) -> str:
    if not isinstance(value, sympy.Expr):
        return abbreviated(value)
    exact, decimal = cells(value, digits)
    return f"~{decimal}" if exact_text(value) is None and decimal else f"{exact} = {decimal}" if decimal else exact


def formula(value: sympy.Expr) -> str:
    """One line for each case."""
    if not isinstance(value, sympy.Piecewise):
        return abbreviated(value)
    return table(
        [
            [
                "undefined" if piece is sympy.nan else abbreviated(piece),
                "otherwise" if when is sympy.true else f"if {abbreviated(when)}",
            ]
            for piece, when in value.args
        ]
    )


def table(rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns. A cell may have several lines."""
    lines = []
    for row in rows:
        parts = [cell.split("\n") for cell in row]
        lines += [[part[k] if k < len(part) else "" for part in parts] for k in range(max(map(len, parts), default=1))]
    # The last cell of a line needs no padding, and may run on.
    used = [line[: max((k + 1 for k, cell in enumerate(line) if cell), default=0)] for line in lines]
    widths = [
        max((len(line[k]) for line in used if k < len(line) - 1), default=0)
        for k in range(max(map(len, used), default=0))
    ]
    return "\n".join("  ".join(cell.ljust(width) for cell, width in zip(line, widths)).rstrip() for line in used)


def paragraph(words: str) -> str:
    return "\n".join(
        textwrap.fill(line, _PAGE_WIDTH, subsequent_indent="  ", break_on_hyphens=False) for line in words.split("\n")
    )
