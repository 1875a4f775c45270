"""Printed lists and matrices, taken apart one level at a time.

A comma may separate entries or mark decimals, and a semicolon may end an entry or a row. The true shape decides.
"""

import re
from itertools import pairwise

from exact.errors import FormatError
from exact.models.syntax.formula_parser import quoted
from exact.verification.printed.tokens import CLOSERS
from exact.verification.printed.typography import keyboard

_PLAIN_NUMBER = re.compile(r"[-+]?\.?[0-9][0-9.,/]*+(?:[eE][-+]?[0-9]++)?%?")


def split_array(text: str, length: int, *, of_rows: bool) -> list[str]:
    """The entries of a list that should have `length` of them. With `of_rows`, each should be a list itself.

    >>> split_array("[0,5, 0,25]", 2, of_rows=False), split_array("[1 2; 3 4]", 2, of_rows=True)
    (['0,5', '0,25'], ['[1 2]', '[3 4]'])
    """
    typed = keyboard(text).removeprefix("Matrix")
    inner = _unwrapped(typed)
    # Doubled brackets come from Matrix([...]), and from LaTeX's brackets around an array.
    deeper = _unwrapped(inner) if inner and inner[0] == "[" else None
    if deeper is not None and (not of_rows or typed[0] == "(" or _cut(deeper, ";")[1:]):
        inner = deeper
    body = (typed if inner is None else inner).strip().removesuffix(";").removesuffix(",").strip()
    if not body and inner is not None:
        return []
    entries = _rows(body, length) if of_rows else _numbers(body, length, is_bracketed=inner is not None)
    if inner is None and len(entries) == 1 != length:
        raise FormatError("this quantity is a list or matrix: print one, or choose an `entry`")
    return entries


def _rows(body: str, length: int) -> list[str]:
    rows = _cut(body, ";")
    if len(rows) == 1:
        listed = _cut(body, ",") if len(_cut(body, ",")) > 1 else _cut(body, " ")
        if length != 1 or all(_is_list(row) for row in listed):
            return listed
    return [row if _is_list(row) else f"[{row}]" for row in rows]


def _is_list(text: str) -> bool:
    return _unwrapped(text.removeprefix("Matrix")) is not None


def _numbers(body: str, length: int, *, is_bracketed: bool) -> list[str]:
    for separator in ";&":
        if len(entries := _cut(body, separator)) > 1:
            return entries
    at_commas, words = _cut(body, ","), _cut(body, " ")
    readings = [at_commas] * is_bracketed + [_cut(body, ",", keep_numbers=True)]
    if all(_PLAIN_NUMBER.fullmatch(word) and not word.endswith(",") for word in words):
        readings.append(words)
    for reading in readings:
        if len(reading) == length and all(entry.count(",") < 2 or not entry[0].isdigit() for entry in reading):
            return reading
    if len(at_commas) == 2 * length and " " not in body and all(entry.isdigit() for entry in at_commas):
        raise FormatError(f"the commas in {quoted(body)} may mark decimals: use points, or semicolons between entries")
    return readings[0] if len(at_commas) > 1 else readings[-1]


def _depths(text: str) -> list[int]:
    """How many brackets are open after each character."""
    depths, depth = [], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        depths.append(depth)
    if depth or min(depths, default=0) < 0:
        raise FormatError(f"the brackets of {quoted(text)} are unbalanced")
    return depths


def _unwrapped(text: str) -> str | None:
    """What is inside, if one pair of brackets encloses all of the text."""
    if len(text) > 1 and CLOSERS.get(text[0]) == text[-1] and all(_depths(text)[:-1]):
        return text[1:-1].strip()
    return None


def _cut(text: str, separator: str, *, keep_numbers: bool = False) -> list[str]:
    """The parts between separators outside all brackets; with `keep_numbers`, not those between two digits."""
    cuts = [k for k, depth in enumerate(_depths(text)) if not depth and text[k] == separator]
    if keep_numbers:
        cuts = [k for k in cuts if not (text[k - 1 : k].isdigit() and text[k + 1 : k + 2].isdigit())]
    return [text[start + 1 : end].strip() for start, end in pairwise([-1, *cuts, len(text)])]
