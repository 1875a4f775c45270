"""The weights of a string, of its prefixes and of lengths: exactly, or as numbers whose first digits come quickly.

Such a number is a `Real` like any other. At the first precisions it answers with a quick enclosure, and at higher ones
from the exact weight, so a caller that needs more digits gets them by asking again, as it always does.
"""

import hashlib
import pickle
from dataclasses import dataclass
from itertools import pairwise

from flint import arb

from exact.algebra.numbers.arithmetic import INFINITY, ZERO, Scalar, Value, total
from exact.algebra.numbers.balls import FIRST_PRECISION, precision, working_bits
from exact.algebra.numbers.reals import Hurried, Real, enclose
from exact.algebra.parameters.cases import remembered
from exact.algebra.parameters.signs import is_identically_one
from exact.engines.chart import Chart
from exact.engines.dense_chart import dense_grammar
from exact.engines.intersection import Intersection
from exact.engines.length_series import length_weights
from exact.engines.quick import ball_paths
from exact.engines.short_strings import without_words
from exact.models.interface import Model, acceptor, reduce
from exact.models.machine import END, string_machine
from exact.pickles import stored
from exact.threads import cached_property

# No kind of float proves more digits than this.
_FLOAT_DIGITS = 16


def string_weight(model: Model, words: tuple[str, ...]) -> Value:
    if reader := acceptor(model):
        *_, stopped = reader.forward((*words, END))
        return total(stopped.values())
    reduction = reduce(model)
    if not reduction.vocabulary.keys() >= set(words):
        return ZERO
    if not reduction.is_context_free:
        return Intersection(reduction.useful, string_machine(words)).reduction.system.mass()
    if dense := dense_grammar(reduction.useful):
        return dense.probability(words)
    return Chart(reduction.useful, words).probability()


def prefix_weights(model: Model, words: tuple[str, ...], *, last_only: bool = False) -> list[Value]:
    if reader := acceptor(model):
        masses = reader.masses()
        return [total(w * masses.get(state, ZERO) for state, w in now.items()) for now in reader.forward(words)]
    reduction = reduce(model)
    if reduction.is_context_free:
        return Chart(reduction.useful, words).prefix_weights()
    machines = (
        string_machine(words[:k], reduction.vocabulary) for k in range(len(words) if last_only else 1, len(words) + 1)
    )
    return [Intersection(reduction.useful, machine).reduction.system.mass() for machine in machines]


@stored
@dataclass(frozen=True)
class OfString:
    """Each of these classes names a list of weights, and has two ways to it. `balls` gives None if it cannot serve."""

    words: tuple[str, ...]

    def exactly(self, model: Model) -> list[Value]:
        return [string_weight(model, self.words)]

    def balls(self, model: Model, effort: int | None) -> list[arb] | None:
        if reader := acceptor(model):
            return ball_paths.string_balls(reader, self.words)
        if effort is None or not self.words or not reduce(model).is_context_free:
            return None
        if not reduce(model).vocabulary.keys() >= set(self.words):
            return [arb(0)]
        from exact.engines.quick.float_chart import string_balls

        return string_balls(reduce(model).useful, self.words, effort)


@stored
@dataclass(frozen=True)
class OfPrefixes:
    words: tuple[str, ...]
    last_only: bool = False

    def exactly(self, model: Model) -> list[Value]:
        if not self.words:
            return [reduce(model).mass()]
        return self._wanted(prefix_weights(model, self.words, last_only=self.last_only))

    def balls(self, model: Model, effort: int | None) -> list[arb] | None:
        if not self.words:
            return None
        if reader := acceptor(model):
            balls = ball_paths.prefix_balls(reader, self.words)
        elif effort is None or not reduce(model).is_context_free:
            return None
        else:
            from exact.engines.quick.float_chart import prefix_balls

            balls = prefix_balls(reduce(model).useful, self.words, effort)
        return balls and self._wanted(balls)

    def _wanted(self, weights: list[Scalar]) -> list[Scalar]:
        return weights[-1:] if self.last_only else weights


@stored
@dataclass(frozen=True)
class OfLengths:
    n: int

    def exactly(self, model: Model) -> list[Value]:
        return length_weights(reduce(model).useful, self.n)

    def balls(self, model: Model, effort: int | None) -> list[arb] | None:
        if effort is None or not self.n or not reduce(model).is_context_free:
            return None
        from exact.engines.quick.float_chart import length_balls

        system = reduce(model).useful
        empty, balls = without_words(system).mass(), length_balls(system, self.n, effort)
        return None if balls is None or empty is INFINITY else [enclose(empty), *balls]


Weights = OfString | OfPrefixes | OfLengths


@remembered
def _fingerprint(model: Model) -> str:
    """Equal only for equal models. A model's text would not do, since it rounds a weight that has no closed form."""
    return hashlib.blake2b(pickle.dumps(model), digest_size=16).hexdigest()


@stored
class QuickWeights(Hurried):
    """The operation, for a `Real` with no operands, that encloses a list of weights."""

    def __init__(self, model: Model, weights: Weights, digits: int, fingerprint: str = "") -> None:
        self._model, self._weights, self.digits, self._fingerprint = model, weights, digits, fingerprint
        self.exact: list[Value] | None = None

    def _identity(self) -> str:
        return self._fingerprint or _fingerprint(self._model)

    @cached_property
    def _name(self) -> str:
        question = hashlib.blake2b(repr(self._weights).encode(), digest_size=16).hexdigest()
        return f"QuickWeights({self._identity()}, {question})"

    def __repr__(self) -> str:
        return self._name

    def __reduce__(self) -> tuple[object, ...]:
        return QuickWeights, (self._model, self._weights, self.digits, self._identity())

    def __call__(self, operands: list[arb]) -> list[arb]:
        if self.exact is None:
            # Each doubling of the precision moves on to a wider kind of float, until there is none.
            effort = ((working_bits() - 1) // FIRST_PRECISION).bit_length() if self.digits <= _FLOAT_DIGITS else None
            if (balls := self._weights.balls(self._model, effort)) is not None:
                return balls
            self.exact = self._weights.exactly(self._model)
        return [arb("inf") if weight is INFINITY else enclose(weight) for weight in self.exact]


def weights_of(model: Model, weights: Weights, digits: int | None) -> list[Value]:
    """Exact weights; or, given `digits`, a `Real` for each that is neither zero nor infinite."""
    if digits is None:
        return weights.exactly(model)
    operation = QuickWeights(model, weights, digits)
    node = Real(operation)
    with precision(FIRST_PRECISION):
        balls = node.balls()
    known = operation.exact
    return [
        ZERO if ball.is_zero() else INFINITY if known and known[k] is INFINITY else Real(k, node)
        for k, ball in enumerate(balls)
    ]


def certain_words(model: Model, words: tuple[str, ...], masses: list[Value]) -> set[int]:
    """The places where a word leaves the mass of the prefix as it was, which no enclosure can show.

    `masses` has the model's exact mass, and then the quick weights of the prefixes.
    """
    doubtful = [k for k, pair in enumerate(pairwise(masses)) if all(pair)]
    for bits in (FIRST_PRECISION, 2 * FIRST_PRECISION):
        with precision(bits):
            doubtful = [k for k in doubtful if enclose(masses[k]).overlaps(enclose(masses[k + 1]))]
    if not doubtful:
        return set()
    read = words[: doubtful[-1] + 1]
    if reader := acceptor(model):
        return ball_paths.certain_words(reader, read, masses[0]).intersection(doubtful)
    exact = [masses[0], *prefix_weights(model, read)]
    return {k for k in doubtful if is_identically_one(exact[k + 1] / exact[k])}
