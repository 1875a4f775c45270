"""Exact linear feasibility, by the first phase of the simplex method."""

from flint import fmpq

from exact.algebra.numbers.arithmetic import ZERO


def in_cone(columns: list[list[fmpq]], target: list[fmpq]) -> bool:
    """Whether a non-negative combination of the columns equals the non-negative `target`."""
    rows = [[*(column[i] for column in columns), goal] for i, goal in enumerate(target)]
    basis = [len(columns) + i for i in range(len(rows))]
    gain = [sum(entries, ZERO) for entries in zip(*rows)]
    greedy_steps = 4 * len(rows)
    while gain[-1]:
        useful = [j for j, entry in enumerate(gain[:-1]) if entry and entry > ZERO]
        if not useful:
            return False
        # The steepest column needs fewer steps, but only Bland's rule, the first column, cannot cycle.
        entering = max(useful, key=gain.__getitem__) if greedy_steps > 0 else useful[0]
        greedy_steps -= 1
        leaving = min((row[-1] / row[entering], basis[i], i) for i, row in enumerate(rows) if row[entering] > ZERO)[2]
        pivot = [entry / rows[leaving][entering] for entry in rows[leaving]]
        for row in (*rows, gain):
            if factor := row[entering]:
                row[:] = [entry - factor * other if other else entry for entry, other in zip(row, pivot)]
        rows[leaving], basis[leaving] = pivot, entering
    return True
