from flint import fmpq

from exact.algebra.solvers.system import System


def branching(weight):
    return System([[(weight, (0, 0), "branch"), (1 - weight, (), "leaf")], [(fmpq(2), (1,), "unused")]], 0)


def test_counts_of_a_subcritical_process():
    # The start is rewritten 1/(1 − 2/3) = 3 times.
    system = branching(fmpq(1, 3))
    assert system.inside() == [1, 0] and system.outside() == [3, 0]
    assert {tag: count for tag, _, count in system.counts()} == {"branch": 1, "leaf": 2}


def test_a_supercritical_process_given_termination_is_its_dual():
    system = branching(fmpq(2, 3)).trimmed
    assert system.mass() == fmpq(1, 2) and not system.terminates()
    assert [weight for weight, _, _ in system.renormalized().equations[0]] == [fmpq(1, 3), fmpq(2, 3)]
