import pytest
from flint import arb

from exact.engines.quick.scaled_floats import Unsuitable
from exact.engines.quick.span_equations import closure


def test_a_closure_sums_all_paths():
    rows = closure([{1: arb(0.5)}, {0: arb(1), 2: arb(3)}, {}])
    expected = [{0: 2, 1: 1, 2: 3}, {0: 2, 1: 2, 2: 6}, {2: 1}]
    assert [set(row) for row in rows] == [set(row) for row in expected]
    assert all(row[j].contains(entry) for row, known in zip(rows, expected) for j, entry in known.items())


@pytest.mark.parametrize("loop", [1, 2])
def test_a_closure_that_diverges_is_refused(loop):
    with pytest.raises(Unsuitable):
        closure([{1: arb(loop)}, {0: arb(1)}])


def test_a_tiny_entry_keeps_its_digits():
    tiny = arb(2) ** -2000
    rows = closure([{1: arb(1) / 3}, {0: arb(1) / 3, 2: tiny}, {0: arb(1) / 3}])
    assert (rows[0][2] / tiny).overlaps(3 / (8 - tiny))
    assert rows[0][2].rel_accuracy_bits() > 40
