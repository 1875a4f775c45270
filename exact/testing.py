"""Test your own code against fixtures from `exact fixtures`. Importing this needs neither pytest nor Hypothesis."""

import math as _math
import sys as _sys
from collections.abc import Mapping as _Mapping
from dataclasses import dataclass as _dataclass
from typing import TYPE_CHECKING as _TYPE_CHECKING

from exact.analysis.catalogue import MAIN_QUANTITIES as _MAIN_QUANTITIES
from exact.errors import ModelError as _ModelError
from exact.formats.support.disk import PathLike as _PathLike
from exact.models.interface import Model as _Model
from exact.pickles import stored as _stored_class
from exact.verification import fixtures as _stored
from exact.verification.documents import Json as _Json
from exact.verification.fixtures import stale_fixtures
from exact.verification.generators import hard_models
from exact.verification.strategies import automata, grammars, pushdowns, tree_grammars

if _TYPE_CHECKING:
    from _pytest.mark import ParameterSet as _ParameterSet

__all__ = [
    "Fixture",
    "assert_close",
    "automata",
    "grammars",
    "hard_models",
    "load_fixtures",
    "pushdowns",
    "pytest_params",
    "stale_fixtures",
    "tree_grammars",
]


@_stored_class
@_dataclass(frozen=True)
class Fixture:
    """One stored number. `value` is the nearest float and `log` that of its natural logarithm; `words` may be None."""

    name: str
    model: _Model
    quantity: str
    words: tuple[str, ...] | None
    exact: str | None
    value: float
    log: float | None

    def __str__(self) -> str:
        return f"{self.name}:{self.quantity}" + ("" if self.words is None else f"({' '.join(self.words)})")


def load_fixtures(source: _PathLike | _Mapping[str, _Json], *, quantity: str | None = None) -> list[Fixture]:
    """Every number in a fixtures file or document, or those of one quantity."""
    if quantity is not None and quantity not in (*_MAIN_QUANTITIES, *_stored.STRING_QUANTITIES):
        raise _ModelError(f"fixtures do not store {quantity!r}")
    found = []
    for entry, model in _stored.entries_of(source):
        records = [(name, None, record) for name, record in entry["values"].items()]
        strings = [
            (name, tuple(row["words"]), row[name]) for row in entry["strings"] for name in _stored.STRING_QUANTITIES
        ]
        for name, words, record in [*records, *strings]:
            if record is not None and quantity in (None, name):
                log = None if record["log"] is None else float(record["log"])
                found.append(Fixture(entry["name"], model, name, words, record["exact"], float(record["float"]), log))
    return found


def pytest_params(source: _PathLike | _Mapping[str, _Json], *, quantity: str | None = None) -> "list[_ParameterSet]":
    """The fixtures as parameters for `pytest.mark.parametrize`, each with a readable id."""
    import pytest

    return [pytest.param(fixture, id=str(fixture)) for fixture in load_fixtures(source, quantity=quantity)]


def assert_close(actual: float, fixture: Fixture, *, rel_tol: float, abs_tol: float = 0.0, log: bool = False) -> None:
    """Raise `AssertionError` unless `actual` is within the stated tolerance. An infinity matches only itself.

    With `log=True`, `actual` is a natural logarithm. Only that form can match a value beyond the range of floats.
    """
    __tracebackhide__ = True
    expected = fixture.log if log else fixture.value
    if expected is None:
        raise AssertionError(f"{fixture} is negative, and has no logarithm")
    lost = (
        fixture.log is not None and _math.isfinite(fixture.log) and not _sys.float_info.min <= fixture.value < _math.inf
    )
    if lost and not log and not (abs_tol and fixture.value < 1):
        raise AssertionError(f"{fixture} is exp({fixture.log}), beyond the range of floats: compare with log=True")
    if not _math.isclose(actual, expected, rel_tol=rel_tol, abs_tol=abs_tol):
        truth = f" (exactly {fixture.exact})" if fixture.exact and len(fixture.exact) < 60 and not log else ""
        raise AssertionError(
            f"{fixture} is {expected!r}{truth}, but got {actual!r}; rel_tol={rel_tol}, abs_tol={abs_tol}"
        )
