"""exact convert"""

from collections.abc import Callable, Mapping

import click

from exact.analysis.catalogue import accepted
from exact.cli.console import deliver, tell
from exact.cli.options import Command, Settings, subcritical_option, with_settings
from exact.formats.read_write import WRITTEN, text_of
from exact.models.interface import Model, weighted
from exact.reports import terminal
from exact.transforms.chomsky import to_cnf
from exact.transforms.cleaning import trim
from exact.transforms.determinization import determinize
from exact.transforms.greibach import to_gnf
from exact.transforms.pushdown import to_shift_reduce, to_top_down
from exact.transforms.reweighting import normalize, rationalize, renormalize, to_grammar

_TRANSFORMS: dict[str, Callable[..., Model]] = {
    "cnf": to_cnf,
    "gnf": to_gnf,
    "top-down": to_top_down,
    "shift-reduce": to_shift_reduce,
    "grammar": to_grammar,
    "renormalized": renormalize,
    "normalized": normalize,
    "rationalized": rationalize,
    "trimmed": trim,
    "deterministic": determinize,
}


def to_format_options(command: Command) -> Command:
    command = click.option("--write-symbols", metavar="FILE", help="OpenFst: also write the symbol table.")(command)
    description = "The format to write. By default it follows the ending of -o, or is the model's own."
    return click.option("--to-format", type=click.Choice(WRITTEN), help=description)(command)


def emit(
    settings: Settings, model: Model, extra: Mapping[str, object], to_format: str | None, write_symbols: str | None
) -> None:
    text = text_of(model, "" if settings.as_json else settings.output or "", to_format, settings.digits, write_symbols)
    if settings.as_json:
        settings.show(lambda: {"model": text, **extra}, str)
    else:
        deliver(text, settings.output)


@click.command()
@click.argument("file")
@click.option(
    "--to",
    "target",
    type=click.Choice([*_TRANSFORMS, *WRITTEN]),
    metavar="FORM",
    help=f"{', '.join(_TRANSFORMS)}; or a format.",
)
@click.option("--no-empty", is_flag=True, help="For cnf and gnf: condition on a non-empty string, as the theorems do.")
@to_format_options
@subcritical_option
@with_settings()
def convert(
    settings: Settings, file: str, target: str | None, no_empty: bool, subcritical: bool, **writing: str | None
) -> None:
    """Transform a model, or write it in another format. Its size before and after goes to standard error."""
    if no_empty and target not in ("cnf", "gnf"):
        raise click.UsageError("--no-empty goes with --to cnf or --to gnf")
    [model] = settings.load(file)
    result = model
    if target in _TRANSFORMS:
        result = _TRANSFORMS[target](
            model, **accepted(_TRANSFORMS[target], {"empty": not no_empty, "subcritical": subcritical})
        )
        if target == "deterministic" and any(rule.weight not in (0, 1) for rule in weighted(model)):
            tell("note: the weights are dropped: the result accepts the same strings, and all its weights are 1")
    elif target is not None:
        writing["to_format"] = target
    emit(settings, result, {"rules_before": len(model.rules), "rules_after": len(result.rules)}, **writing)
    tell(f"before: {terminal.describe(model)}\nafter:  {terminal.describe(result)}")
