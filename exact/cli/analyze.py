"""exact analyze"""

from typing import Any

import click
import sympy

from exact.algebra.symbolic.comparison import compare
from exact.algebra.symbolic.printing import number_record, text
from exact.analysis.about_model.consistency import Verdict, consistency
from exact.analysis.about_model.diagnosis import findings
from exact.analysis.about_model.expectations import termination_probabilities
from exact.analysis.catalogue import MAIN_QUANTITIES, measure
from exact.cli.console import tell
from exact.cli.options import Settings, base_option, latex_option, subcritical_option, with_settings
from exact.errors import ExactError, LimitExceeded, ModelError, Undecided
from exact.formats.support.disk import source_name
from exact.models.interface import Model, has_runs
from exact.reports import layout

GIVEN_TERMINATION = ("expected_length", "expected_steps", "length_variance", "entropy")
Values = dict[str, Any]


def label(quantity: str, base: str = "2") -> str:
    if quantity == "entropy":
        return f"entropy ({ {'2': 'bits', 'e': 'nats'}.get(base, f'base {base}') })"
    return "total mass" if quantity == "partition" else quantity.replace("_", " ")


def attempt(quantity: str, model: Model, options: dict[str, Any]) -> Any:
    """The value, or the error that stands in its place, so that one quantity cannot spoil a report."""
    try:
        return measure(quantity, model, options)
    except (Undecided, LimitExceeded, ModelError) as error:
        return error


def value_rows(values: Values, digits: int, base: str = "2", indent: str = "") -> list[list[str]]:
    return [
        [
            indent + label(name, base),
            *([_absence(value), ""] if isinstance(value, ExactError) else layout.cells(value, digits)),
        ]
        for name, value in values.items()
    ]


def _absence(error: ExactError) -> str:
    return layout.paragraph(f"{'not defined' if isinstance(error, ModelError) else 'undecided'}: {error}")


def records(values: Values, digits: int) -> dict[str, Any]:
    return {
        name: number_record(None if isinstance(value, ExactError) else value, digits) for name, value in values.items()
    }


def plain(field: Any) -> Any:
    """A field of a verdict for JSON: a condition on parameters is text."""
    return text(field) if isinstance(field, sympy.Basic) else field


@click.command()
@click.argument("file")
@subcritical_option
@base_option
@latex_option
@with_settings()
def analyze(settings: Settings, file: str, subcritical: bool, base: str, latex: bool) -> int:
    """Does a model terminate, how long are its sentences, and what is its entropy?"""
    [model] = settings.load(file)
    options: dict[str, Any] = {"subcritical": subcritical, "base": base}
    try:
        verdict = consistency(model, subcritical=subcritical)
    except Undecided as error:
        verdict = Verdict(None, None, None, f"undecided: {error}")
    values = {name: attempt(name, model, options) for name in MAIN_QUANTITIES}
    mass, given, halts = values["partition"], {}, {}
    if not isinstance(mass, ExactError) and mass not in (0, 1, sympy.oo) and not model.parameters:
        given = {name: attempt(name, model, options | {"conditional": True}) for name in GIVEN_TERMINATION}
    if has_runs(model) and not isinstance(mass, ExactError):
        halts = {state: p for state, p in termination_probabilities(model, subcritical=subcritical).items() if p != 0}
    notes, digits = findings(model), settings.shown_digits
    headlines = values if not _may_exceed_one(mass, verdict) else _with_conditional_variance(values, model, options)
    further = {name: value for name, value in given.items() if name in headlines}

    def document() -> dict[str, Any]:
        extra = {"given_termination": records(given, digits) if given else None, "findings": notes}
        extra |= {"termination_probabilities": records(halts, digits)} if has_runs(model) else {}
        problems = {name: str(value) for name, value in values.items() if isinstance(value, ExactError)}
        return (
            {name: plain(field) for name, field in vars(verdict).items()}
            | records(values, digits)
            | extra
            | {"unanswered": problems}
        )

    def screen() -> str:
        if latex:
            named = [(label(name, base), value) for name, value in headlines.items()]
            named += [(f"{label(name, base)}, given termination", value) for name, value in further.items()]
            return layout.latex_table(
                [("verdict", str(verdict)), *(row for row in named if not isinstance(row[1], ExactError))]
            )
        rows = value_rows(headlines, digits, base)
        rows += [[f"halts in {state}", *layout.cells(value, digits)] for state, value in halts.items()]
        rows += [[""], ["given termination:"], *value_rows(further, digits, base, "  ")] if given else []
        heading = f"{source_name(file)}: {layout.describe(model)}"
        return "\n\n".join(
            [heading, layout.paragraph(_headline(verdict)), layout.table(rows), *map(layout.paragraph, notes)]
        )

    settings.show(document, screen)
    # The entropy of a divergent model is a sum with no value, which is a finding and not a failure.
    open_questions = [
        name for name, value in values.items() if isinstance(value, Undecided | LimitExceeded) and mass is not sympy.oo
    ]
    if settings.as_json and open_questions:
        tell(f"undecided: {open_questions[0]}: {values[open_questions[0]]}")
    return 3 if open_questions or verdict.consistent is None else 0


def _may_exceed_one(mass: sympy.Expr | ExactError, verdict: Verdict) -> bool:
    if isinstance(mass, ExactError) or verdict.proper is True or verdict.consistent is True:
        return False
    try:
        return bool(mass.free_symbols) or compare(mass, 1) > 0
    except Undecided:
        return True


def _with_conditional_variance(values: Values, model: Model, options: dict[str, Any]) -> Values:
    """Above a mass of 1, E[length²] − E[length]² is no variance, and is often negative."""
    if values["length_variance"] is sympy.oo:
        return values
    variance = attempt("length_variance", model, options | {"conditional": True})
    renamed = {"length_variance": ("length_variance_given_termination", variance)}
    return dict(renamed.get(name, (name, value)) for name, value in values.items())


def _headline(verdict: Verdict) -> str:
    if isinstance(verdict.consistent, bool) and isinstance(verdict.regime, str):
        return f"{'Consistent' if verdict.consistent else 'Inconsistent'} and {verdict.regime}: {verdict.reason}."
    return f"{verdict.reason[0].upper()}{layout.abbreviated(verdict.reason[1:], 400)}."
