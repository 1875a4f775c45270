"""exact compare and exact fit"""

from dataclasses import dataclass
from functools import cmp_to_key
from typing import Any

import click
import sympy

from exact.algebra.symbolic import comparison
from exact.algebra.symbolic.printing import number_record
from exact.analysis.about_automata.acceptance import missed_string
from exact.analysis.about_automata.divergence import cross_entropy, kl_bounds, kl_divergence
from exact.cli.console import tell
from exact.cli.convert import emit, to_format_options
from exact.cli.options import Settings, base_option, conditional_option, subcritical_option, with_settings
from exact.errors import LimitExceeded, ModelError, Undecided
from exact.formats.support.disk import source_name
from exact.models.interface import Model
from exact.models.syntax.symbols import string_text
from exact.reports import layout
from exact.transforms.fitting import fit_automaton, fit_ngram

_LONGEST_BY_DEFAULT = 8


@dataclass
class _Distance:
    file: str
    cross_entropy: sympy.Expr
    divergence: sympy.Expr | None = None
    bounds: tuple[sympy.Expr, sympy.Expr] | None = None
    witness: tuple[str, ...] | None = None
    remark: str = ""


def _distance(
    source: Model, automaton: Model, file: str, max_length: int | None, trust: bool, options: dict[str, Any]
) -> _Distance:
    try:
        found = _Distance(file, cross_entropy(source, automaton, **options))
    except ModelError as error:
        raise ModelError(f"{source_name(file)}: {error}") from None
    try:
        found.witness = missed_string(source, automaton)
    except LimitExceeded:
        found.remark = "misses a string of the source, but the search for a shortest one is past the size limit"
    try:
        found.divergence = kl_divergence(source, automaton, assume_unambiguous=trust, **options)
    except (Undecided, LimitExceeded, ModelError) as error:
        found.remark = f"no exact KL distance: {str(error).partition('. ')[0]}"
        if not options["restrict"] or found.witness is None:
            others = {name: value for name, value in options.items() if name != "restrict"}
            found.bounds = _bounds(source, automaton, max_length, others)
    return found


def _bounds(source: Model, automaton: Model, max_length: int | None, options: dict[str, Any]) -> Any:
    if max_length is None:
        # A few thousand strings take about a second.
        max_length = max(
            n
            for n in range(_LONGEST_BY_DEFAULT + 1)
            if len(source.terminals) ** n * len(source.rules) <= 20_000 or not n
        )
    try:
        return kl_bounds(source, automaton, max_length=max_length, **options)
    except (Undecided, ModelError):
        return None


def _closer(left: _Distance, right: _Distance) -> int:
    try:
        return comparison.compare(left.cross_entropy, right.cross_entropy)
    except (Undecided, ModelError):
        return 0


@click.command()
@click.argument("source")
@click.argument("automata", nargs=-1, required=True)
@click.option("--restrict", is_flag=True, help="Sum over the strings that both have, as the paper does.")
@click.option(
    "--assume-unambiguous", "trust", is_flag=True, help="Take the source's entropy of derivations for that of strings."
)
@click.option(
    "--max-length", type=click.IntRange(min=0), metavar="N", help="Sum strings up to this length for KL bounds."
)
@conditional_option
@subcritical_option
@base_option
@with_settings()
def compare(
    settings: Settings, source: str, automata: tuple[str, ...], max_length: int | None, trust: bool, **options: Any
) -> None:
    """Cross-entropy and KL distance from SOURCE to each automaton, closest first."""
    model, *rivals = settings.load(source, *automata)
    found = [_distance(model, rival, file, max_length, trust, options) for rival, file in zip(rivals, automata)]
    found.sort(key=cmp_to_key(_closer))
    digits = settings.shown_digits

    def record(distance: _Distance) -> dict[str, Any]:
        return {
            "file": distance.file,
            "cross_entropy": number_record(distance.cross_entropy, digits),
            "kl_divergence": number_record(distance.divergence, digits),
            "kl_bounds": distance.bounds and [number_record(bound, digits) for bound in distance.bounds],
            "missed_string": None if distance.witness is None else list(distance.witness),
        }

    def screen(rank: int, distance: _Distance) -> str:
        rows = [["  cross-entropy", *layout.cells(distance.cross_entropy, digits)]]
        rows += (
            [["  KL distance", *layout.cells(distance.divergence, digits)]] if distance.divergence is not None else []
        )
        rows += [
            [f"  KL at {side}", *layout.cells(b, digits)] for side, b in zip(("least", "most"), distance.bounds or ())
        ]
        remarks = (
            []
            if distance.witness is None
            else [f"misses a string of the source; a shortest is: {string_text(distance.witness)}"]
        )
        remarks += [distance.remark] * bool(distance.remark)
        return "\n".join(
            [
                f"{rank}. {source_name(distance.file)}",
                layout.table(rows),
                *(layout.paragraph(f"  {r}") for r in remarks),
            ]
        )

    settings.show(
        lambda: {"source": source, "automata": list(map(record, found))},
        lambda: "\n\n".join(screen(rank, distance) for rank, distance in enumerate(found, 1)),
    )


@click.command()
@click.argument("source")
@click.argument("automaton", required=False)
@click.option("--ngram", type=click.IntRange(min=1), metavar="N", help="Fit an n-gram model of this order.")
@to_format_options
@subcritical_option
@with_settings()
def fit(
    settings: Settings, source: str, automaton: str | None, ngram: int | None, subcritical: bool, **writing: Any
) -> None:
    """The weights on AUTOMATON, or the n-gram model, closest to SOURCE."""
    if (automaton is None) == (ngram is None):
        raise click.UsageError("give either an automaton or --ngram N")
    model, *shape = settings.load(source, *([automaton] if automaton else []))
    if ngram is not None:
        fitted = fit_ngram(model, ngram, subcritical=subcritical)
    else:
        fitted = fit_automaton(model, shape[0], subcritical=subcritical)
        if (witness := missed_string(model, shape[0])) is not None:
            tell(f"note: the automaton misses strings such as `{string_text(witness)}`, so it fits the shared ones")
    extra = {}
    if not model.parameters:
        distance = cross_entropy(model, fitted, restrict=True)
        extra = {"cross_entropy": number_record(distance, settings.shown_digits)}
        tell(f"{layout.describe(fitted)}; cross-entropy {layout.inline(distance, settings.shown_digits)} bits")
    emit(settings, fitted, extra, **writing)
