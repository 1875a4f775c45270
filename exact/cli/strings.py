"""exact prob and exact sample"""

from dataclasses import dataclass

import click
import sympy

from exact.algebra.symbolic.printing import number_record
from exact.analysis.about_strings import sampling
from exact.analysis.about_strings.probabilities import as_words, prefix_probability, probability, surprisals
from exact.cli.console import tell
from exact.cli.options import Settings, base_option, conditional_option, subcritical_option, with_settings
from exact.errors import ModelError
from exact.formats.dot import to_dot
from exact.formats.support.disk import read_text
from exact.models.interface import Model, has_runs
from exact.models.syntax.symbols import listed, string_text
from exact.reports import terminal


def lines_of(path: str, encoding: str | None) -> list[str]:
    return [line for line in read_text(path, encoding).lstrip("\ufeff").splitlines() if line.strip()]


@dataclass(frozen=True)
class _Scored:
    """One string, with its probabilities by their names in JSON."""

    words: tuple[str, ...]
    unknown_words: list[str]
    masses: dict[str, sympy.Expr]
    surprisals: list[sympy.Expr] | None

    def document(self, digits: int) -> dict[str, object]:
        document: dict[str, object] = {"words": list(self.words), "unknown_words": self.unknown_words}
        document |= {name: number_record(mass, digits) for name, mass in self.masses.items()}
        if self.surprisals is not None:
            document["surprisals"] = [number_record(surprisal, digits) for surprisal in self.surprisals]
        return document

    def screen(self, digits: int) -> str:
        rows = [[name.replace("_", " "), *terminal.cells(mass, digits)] for name, mass in self.masses.items()]
        for word, surprisal in zip(self.words, self.surprisals or ()):
            rows.append([f"surprisal of {word}", *terminal.cells(surprisal, digits)])
        return f"{string_text(self.words)}\n{terminal.table(rows)}"


@click.command()
@click.argument("file")
@click.argument("words", nargs=-1)
@click.option("--from", "corpus", metavar="FILE", help="Take one string from each line of a file.")
@click.option("--prefix", is_flag=True, help="Also give the mass of the strings that begin so.")
@click.option("--surprisals", "by_word", is_flag=True, help="Also give each word's surprisal.")
@conditional_option
@subcritical_option
@base_option
@with_settings()
def prob(
    settings: Settings,
    file: str,
    words: tuple[str, ...],
    corpus: str | None,
    prefix: bool,
    by_word: bool,
    base: str,
    **options: bool,
) -> None:
    """The probability of the string WORDS. Give "" for the empty string."""
    if bool(words) == (corpus is not None):
        raise click.UsageError('give the words of one string ("" for the empty one), or --from FILE')
    [model] = settings.load(file)
    known, digits, results = set(model.terminals), settings.shown_digits, []
    for line in [" ".join(words)] if corpus is None else lines_of(corpus, settings.encoding):
        string = as_words(model, line)
        unknown = [word for word in dict.fromkeys(string) if word not in known]
        if unknown:
            tell(f"note: unknown to the model, so the probability is 0: {listed(map(repr, unknown))}")
        masses = {"probability": probability(model, string, **options)}
        if prefix:
            masses["prefix_probability"] = prefix_probability(model, string, **options)
        each = surprisals(model, string, base=base, subcritical=options["subcritical"]) if by_word else None
        results.append(_Scored(string, unknown, masses, each))
    settings.show(
        lambda: (
            results[0].document(digits) if corpus is None else {"strings": [one.document(digits) for one in results]}
        ),
        lambda: "\n\n".join(one.screen(digits) for one in results),
    )


@click.command()
@click.argument("file")
@click.option("-n", "--count", type=click.IntRange(min=0), default=10, metavar="N", help="How many strings (10).")
@click.option("--seed", type=int, help="Makes the output the same on every run.")
@click.option("--trees", is_flag=True, help="Draw each derivation, or list each step of a pushdown automaton's run.")
@click.option("--dot", is_flag=True, help="Print each tree in Graphviz DOT.")
@with_settings()
def sample(settings: Settings, file: str, count: int, seed: int | None, trees: bool, dot: bool) -> None:
    """Draw strings from a model's distribution given termination."""
    if dot and settings.as_json:
        raise click.UsageError("give either --dot or --json")
    [model] = settings.load(file)
    drawn = sampling.sample(model, count, seed=seed)
    if dot and has_runs(model):
        raise ModelError("a pushdown automaton's run has no tree; --trees lists its steps")

    def details(string: sampling.Sample) -> dict[str, object]:
        if has_runs(model):
            return {"moves": list(map(str, string.rules))}
        return {"derivation": str(string.derivation), "tree": str(string.tree)}

    def screen() -> str:
        if dot or trees:
            return "\n\n".join(to_dot(string.tree) if dot else _drawing(model, string) for string in drawn)
        return "\n".join(map(" ".join, drawn))

    settings.show(
        lambda: {"samples": [{"words": list(string)} | (details(string) if trees else {}) for string in drawn]}, screen
    )


def _drawing(model: Model, string: sampling.Sample) -> str:
    if has_runs(model):
        steps = sampling.configurations(string)
        body = terminal.table(
            [["move", "state", "stack"], *([str(s.move or "start"), s.state, " ".join(s.stack)] for s in steps)]
        )
    elif string.derivation is not string.tree:
        body = terminal.table([["derivation tree", "derived tree"], [string.derivation.draw(), string.tree.draw()]])
    else:
        body = string.tree.draw()
    return f"{string_text(string)}\n{body}"
