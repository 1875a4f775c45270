from flint import fmpq

from exact.models.yields import Piece, body_of, children_of, monomial, origin_of, yield_of


def test_a_context_free_body_comes_back():
    _, factors, origin = monomial(fmpq(1), ["a", 7, "b", 3])
    assert (factors, origin.words, origin.children) == ((7, 3), 2, 2)
    assert body_of(factors, origin) == ("a", 7, "b", 3)


def test_three_parts_grow_in_step():
    x, y, z = (Piece(0, part) for part in range(3))
    derivation = [
        origin_of(None, parts) for parts in [((x, y, z),), (("a", x), ("b", y), ("c", z)), (("a",), ("b",), ("c",))]
    ]
    assert children_of(derivation) == [[1], [2], []]
    assert yield_of(derivation) == tuple("aabbcc")
