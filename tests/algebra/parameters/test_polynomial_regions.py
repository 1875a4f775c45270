from exact.algebra.parameters.formulas import parameter
from exact.algebra.parameters.intervals import POSITIVE
from exact.algebra.parameters.polynomial_regions import whole_space

P, Q = parameter("p"), parameter("q")
TRIANGLE = ((P, POSITIVE), (Q, POSITIVE), (1 - P - Q, POSITIVE))


def test_witnesses_lie_in_their_region():
    inside, _ = whole_space(["p", "q"]).split(TRIANGLE)
    points = list(inside.witnesses())
    assert points and all(min(point.values()) > 0 and point["p"] + point["q"] < 1 for point in points)


def test_a_line_splits_the_triangle_only_if_it_crosses_it():
    inside, _ = whole_space(["p", "q"]).split(TRIANGLE)
    assert None not in inside.split(((P - Q, POSITIVE),))
    assert inside.split(((P + 2 * Q - 2, POSITIVE),))[0] is None
