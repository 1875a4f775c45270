import sympy

from exact.algebra.symbolic.printing import exact_text, number_record
from tests.known import R, p


def test_text_reads_back():
    value = sympy.Piecewise((sympy.sqrt(p) / 3, p > 0), (sympy.oo, True))
    assert sympy.sympify(exact_text(value)) == value


def test_an_integer_too_long_for_python_to_print():
    assert exact_text(sympy.Integer(10**5000)) == "1" + "0" * 5000


def test_records():
    assert number_record(R(2, 3), 4) == {"exact": "2/3", "decimal": "0.6667"}
    assert number_record(2 * p, 4) == {"exact": "2*p", "decimal": None}
    assert number_record(None, 4) == {"exact": None, "decimal": None}
