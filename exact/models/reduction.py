"""What every model reduces to: a polynomial system whose monomials remember their rule and their yield."""

from typing import Any, NamedTuple, TypeAlias

from exact.algebra.solvers.equations import Equations
from exact.algebra.solvers.system import MassProof, System
from exact.models.syntax.symbols import Namer
from exact.threads import cached_property

# A yield, from left to right. A string is a terminal and i ≥ 0 is unknown i. An unknown that wraps, as an auxiliary
# tree does, has two parts: i is the left one and ~i the right one, and its own yields have one GAP between the two.
Body: TypeAlias = tuple[str | int | None, ...]
GAP = None


class Origin(NamedTuple):
    """A monomial's tag. `rule` is None for a monomial that only the reduction needs."""

    rule: Any
    body: Body
    words: int


def factors_of(body: Body) -> tuple[int, ...]:
    return tuple([part for part in body if isinstance(part, int) and part >= 0])


def monomial(weight: Any, body: Body, rule: Any = None) -> tuple[Any, tuple[int, ...], Origin]:
    return weight, factors_of(body), Origin(rule, body, sum([isinstance(part, str) for part in body]))


class Reduction:
    """`names` has a name for each unknown. The first `shown` are the model's own; the rest serve the reduction."""

    def __init__(
        self,
        equations: Equations,
        start: int,
        names: list[str],
        shown: int | None = None,
        *,
        is_trimmed: bool = False,
        proves_mass_one: MassProof | None = None,
    ) -> None:
        self.system = System(equations, start, is_trimmed=is_trimmed, proves_mass_one=proves_mass_one)
        self.names = names
        self.shown = len(names) if shown is None else shown

    @property
    def useful(self) -> System:
        return self.system.trimmed

    @cached_property
    def unique_names(self) -> list[str]:
        """The unknowns that serve the reduction may share a name in `names`; here they do not."""
        namer = Namer(self.names[: self.shown])
        return [*self.names[: self.shown], *map(namer.fresh, self.names[self.shown :])]

    @cached_property
    def vocabulary(self) -> dict[str, None]:
        """The terminals of strings with positive weight, as an ordered set."""
        bodies = (origin.body for monomials in self.useful.equations for _, _, origin in monomials if origin.words)
        return dict.fromkeys(part for body in bodies for part in body if isinstance(part, str))

    @cached_property
    def wraps(self) -> bool:
        """Whether strings are built by more than concatenation."""
        return any(GAP in origin.body for monomials in self.useful.equations for _, _, origin in monomials)
