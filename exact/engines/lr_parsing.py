"""Whether a reduction is unambiguous because it, or its mirror image, is LR(1)."""

from collections import deque

from exact.algebra.numbers.arithmetic import ONE
from exact.algebra.solvers.equations import productive
from exact.algebra.solvers.system import System
from exact.models.yields import Body, Origin

Productions = dict[str | int, list[Body]]
_MOST_ITEMS = 1_000_000


def is_lr_either_way(system: System[Origin]) -> bool:
    """Each part of a yield becomes a context-free symbol of its own.

    The first parts alone fix a derivation, so different derivations stay different in the grammar of the parts.
    """
    size = len(system.equations)
    productions: Productions = {system.start: []}
    for i, monomials in enumerate(system.equations):
        for _, factors, origin in monomials:
            for k, part in enumerate(origin.parts):
                body = tuple(item if isinstance(item, str) else factors[item.child] + size * item.part for item in part)
                bodies = productions.setdefault(i + size * k, [])
                if k == 0 or body not in bodies:
                    bodies.append(body)
    mirrored = {symbol: [body[::-1] for body in bodies] for symbol, bodies in productions.items()}
    return _is_lr1(productions, system.start) or _is_lr1(mirrored, system.start)


def _first_sets(productions: Productions) -> tuple[dict[str | int, int], set[str | int]]:
    """The words that each symbol can start with, as bits; and the symbols that can be empty. Bit 0 is the end."""
    words = dict.fromkeys(p for bodies in productions.values() for body in bodies for p in body if isinstance(p, str))
    first: dict[str | int, int] = {word: 2 << k for k, word in enumerate(words)} | dict.fromkeys(productions, 0)
    symbols = list(productions)
    index = {symbol: k for k, symbol in enumerate(symbols)}
    silent = [
        [(ONE, tuple(index[part] for part in body), None) for body in bodies if all(part in index for part in body)]
        for bodies in productions.values()
    ]
    nullable = {symbols[k] for k in productive(silent)}
    users: dict[str | int, set[str | int]] = {}
    for symbol, bodies in productions.items():
        for body in bodies:
            for part in body:
                users.setdefault(part, set()).add(symbol)
                if part not in nullable:
                    break
    # First in, first out, and no symbol twice, so that a symbol hands on many new words at once.
    changed: deque[str | int] = deque(words)
    waiting = set(changed)
    while changed:
        part = changed.popleft()
        waiting.remove(part)
        for symbol in users.get(part, ()):
            if first[part] & ~first[symbol]:
                first[symbol] |= first[part]
                if symbol not in waiting:
                    waiting.add(symbol)
                    changed.append(symbol)
    return first, nullable


def _is_lr1(productions: Productions, start: int) -> bool:
    """Knuth's canonical construction, stopped at the first conflict. False also if it grows too large."""
    first, nullable = _first_sets(productions)
    bodies: list[Body] = [(start,)]
    numbers: dict[str | int, range] = {}
    for symbol, alternatives in productions.items():
        numbers[symbol] = range(len(bodies), len(bodies) + len(alternatives))
        bodies += alternatives

    def closure(kernel: dict[tuple[int, int], int]) -> dict[tuple[int, int], int]:
        predicted: dict[str | int, int] = {}
        pending = list(kernel.items())
        while pending:
            (rule, dot), following = pending.pop()
            body = bodies[rule]
            if dot < len(body) and body[dot] in numbers:
                ahead = 0
                for part in body[dot + 1 :]:
                    ahead |= first[part]
                    if part not in nullable:
                        break
                else:
                    ahead |= following
                if ahead & ~predicted.get(body[dot], 0):
                    predicted[body[dot]] = ahead = predicted.get(body[dot], 0) | ahead
                    pending += [((number, 0), ahead) for number in numbers[body[dot]]]
        return kernel | {(number, 0): ahead for symbol, ahead in predicted.items() for number in numbers[symbol]}

    states = [frozenset({((0, 0), 1)})]
    seen, size = set(states), 0
    for state in states:
        items = closure(dict(state))
        size += len(items)
        shifts: dict[str | int, dict[tuple[int, int], int]] = {}
        reduces = 0
        for (rule, dot), following in items.items():
            if dot < len(bodies[rule]):
                shifts.setdefault(bodies[rule][dot], {})[rule, dot + 1] = following
            elif reduces & following:
                return False
            else:
                reduces |= following
        if size > _MOST_ITEMS or any(isinstance(part, str) and first[part] & reduces for part in shifts):
            return False
        fresh = {frozenset(kernel.items()) for kernel in shifts.values()} - seen
        seen |= fresh
        states += fresh
    return True
