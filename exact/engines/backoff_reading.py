"""How a back-off n-gram model reads the strings of a source, found without expanding its failure transitions.

The logarithm of a string's weight is a sum of corrections over the listed n-grams in it, so a cross-entropy needs only
their expected counts. Unless a weight of zero is used, the model accepts just the strings over its own words.
"""

from collections.abc import Callable, Collection

from flint import fmpq

from exact.algebra.numbers.arithmetic import INFINITY, ONE, Value, total
from exact.algebra.numbers.reals import Real
from exact.algebra.parameters.cases import remembered
from exact.algebra.parameters.logarithms import LogSum, information
from exact.engines.information import enclosed_information, uses_of_weights
from exact.engines.listed_counts import listed_counts
from exact.engines.reading import Reading
from exact.models.corrections import BEGIN, Corrections
from exact.models.machine import END, FINAL, START, Acceptor, Arc, Machine
from exact.models.reduction import Reduction


class BackoffReading:
    """The source's reduction is made only if it is needed. Its strings use no words but `terminals`."""

    def __init__(
        self,
        source: Callable[[], Reduction],
        acceptor: Acceptor | None,
        terminals: Collection[str],
        corrections: Corrections,
        *,
        prefer_exact: bool,
    ) -> None:
        self._source, self._acceptor, self._terminals = source, acceptor, terminals
        self._corrections, self._weights, self._prefer_exact = corrections, corrections.weights, prefer_exact

    @remembered
    def misses_a_string(self) -> bool:
        words = self._corrections.words
        return not words.issuperset(self._terminals) and not words.issuperset(self._source().vocabulary)

    def missed_string(self) -> tuple[str, ...] | None:
        if not self.misses_a_string():
            return None
        if self._acceptor and (found := self._acceptor.shortest_outside(self._corrections.words)):
            return found
        loops = {word: [Arc(START)] for word in self._source().vocabulary if word in self._corrections.words}
        machine = Machine([loops | {END: [Arc(FINAL)]}, {}], ["words", END])
        return Reading(self._source(), machine, is_finite_state=True).missed_string()

    @remembered
    def _restricted(self) -> tuple[Acceptor, Reduction] | None:
        """The source on the shared strings, if it can restrict itself."""
        return self._acceptor.within(self._corrections.words) if self._acceptor else None

    @remembered
    def shared(self) -> Reduction:
        """The source without the rules that have a word which the model lacks."""
        source, words = self._source(), self._corrections.words
        if not self.misses_a_string():
            return source
        if restricted := self._restricted():
            return restricted[1]
        equations = [
            [term for term in row if all(x in words for part in term[2].parts for x in part if isinstance(x, str))]
            for row in source.useful.equations
        ]
        return Reduction(equations, source.useful.start, source.names, source.shown, fan_out=source.fan_out)

    @remembered
    def _counts(self) -> list[Value]:
        acceptor = self._acceptor
        if self.misses_a_string():
            acceptor = restricted[0] if (restricted := self._restricted()) else None
        exact = self._prefer_exact or not all(self._weights)
        return listed_counts(self._corrections.grams, acceptor, self.shared, prefer_exact=exact)

    @remembered
    def _uses(self) -> list[Value]:
        found = self._corrections
        return uses_of_weights(self._counts(), found.gained, found.lost, len(self._weights))

    def events(self) -> Value:
        """The expected number of words in the shared strings, each with its end."""
        counted = zip(self._corrections.grams, self._counts())
        return total(count for gram, count in counted if len(gram) == 1 and gram != (BEGIN,))

    def avoids_zeros(self) -> bool:
        """Whether it is proved that no weight of zero is used. All the other methods rest on this."""
        if all(self._weights):
            return True
        if not all(type(count) is fmpq for count in self._counts()):
            return False
        return not any(uses for uses, weight in zip(self._uses(), self._weights) if not weight)

    @remembered
    def information(self) -> LogSum | None:
        """The cross-entropy over the shared strings; or None if counts are infinite, and so cannot be subtracted."""
        counts, found = self._counts(), self._corrections
        if any(count is INFINITY for count in counts):
            return None
        weights = [weight or ONE for weight in self._weights]
        if Real in map(type, counts):
            return enclosed_information(counts, weights, found.gained, found.lost)
        return information(zip(self._uses(), weights))
