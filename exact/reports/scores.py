"""What `exact prob` reports of one string."""

from dataclasses import dataclass
from typing import TypeAlias

import sympy

from exact.algebra.symbolic.certified import CertifiedReal
from exact.algebra.symbolic.printing import decimal_or_none, exact_text, number_record
from exact.analysis.about_strings.probabilities import prefix_probability, probability, surprisals
from exact.models.interface import Model
from exact.models.syntax.symbols import string_text
from exact.reports import terminal

String: TypeAlias = tuple[str, ...]


@dataclass(frozen=True)
class Scoring:
    """Which quantities to give, and to how many digits. If `fast`, those digits are all that is computed."""

    digits: int
    fast: bool
    base: str
    prefix: bool = False
    by_word: bool = False
    conditional: bool = False
    subcritical: bool = False

    @property
    def _quick_digits(self) -> int | None:
        return self.digits if self.fast else None

    def _masses(self, model: Model, words: String) -> dict[str, sympy.Expr]:
        """By their names in JSON."""
        return {
            ask.__name__: ask(
                model, words, conditional=self.conditional, subcritical=self.subcritical, digits=self._quick_digits
            )
            for ask in ([probability, prefix_probability] if self.prefix else [probability])
        }

    def _surprisals(self, model: Model, words: String) -> list[sympy.Expr]:
        return surprisals(model, words, base=self.base, subcritical=self.subcritical, digits=self._quick_digits)

    def records(self, model: Model, words: String) -> dict[str, object]:
        masses = self._masses(model, words)
        records: dict[str, object] = {name: number_record(mass, self.digits) for name, mass in masses.items()}
        if self.by_word:
            records["surprisals"] = [number_record(value, self.digits) for value in self._surprisals(model, words)]
        return records

    def screen(self, model: Model, words: String) -> str:
        rows = [[name.replace("_", " "), *self._cells(mass)] for name, mass in self._masses(model, words).items()]
        for word, surprisal in zip(words, self._surprisals(model, words) if self.by_word else ()):
            rows.append([f"surprisal of {word}", *self._cells(surprisal)])
        return f"{string_text(words)}\n{terminal.table(rows)}"

    def _cells(self, value: sympy.Expr) -> list[str]:
        if self.fast and value.has(CertifiedReal):
            # No closed form was sought, so there may well be one.
            return ["proved digits", decimal_or_none(value, self.digits) or ""]
        return terminal.cells(value, self.digits)

    def surprisal_cells(self, model: Model, words: String) -> list[str]:
        """Decimals; or formulas, if the model has parameters. An undefined surprisal is empty."""
        return [
            decimal_or_none(value, self.digits) or exact_text(value) or "" for value in self._surprisals(model, words)
        ]
