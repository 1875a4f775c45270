"""Models whose values are known from the papers or by derivation, and ways to compare numbers."""

from pathlib import Path

import sympy

import exact
from exact import parse

p, q, x = sympy.symbols("p q x")
R = sympy.Rational
CASES = Path(__file__).parent / "cases"


def log2(number):
    return sympy.log(number) / sympy.log(2)


def equal(left, right):
    return exact.compare(left, right) == 0


def close(value, expected, tolerance=1e-9):
    """Against a reference in floats."""
    return abs(float(exact.bounds(value, digits=15)[0]) - float(expected)) <= tolerance * max(1, abs(float(expected)))


def has_digits(value, decimal):
    """Whether a value rounds to a decimal, by SymPy's own evaluation."""
    return abs(sympy.N(value, 60) - R(decimal)) <= R(1, 2 * 10 ** len(decimal.partition(".")[2]))


def same_formula(left, right):
    return sympy.simplify(left - right) == 0


def binary(branch, leaf):
    return parse(f"S -> S S [{branch}] | 'a' [{leaf}]")


def nearly_critical(n):
    rows = [f"X{i} -> X{i - 1} X{i - 1} [1/100] | X{i} [1/2] | 'a' [49/100]" for i in range(2, n + 1)]
    return parse("\n".join([f"X1 -> X1 X1 [1/2] | X{n} X{n} [1/10] | 'a' [2/5]", *rows]))


G = binary("1/3", "2/3")
BRANCHING = binary("p", "1 - p")
WITH_EMPTY = parse("S -> S S [1/4] | 'a' [1/4] | [1/2]")
NESTED = parse("S -> 'a' S 'b' [1/3] | 'c' [2/3]")
DEGREE_SEVEN = parse("""
    A -> A A [1/2] | B C [1/4] | 'a' [1/4]
    B -> B B [1/3] | C A [1/2] | 'b' [1/6]
    C -> C C [2/5] | A B [2/5] | 'c' [1/5]""")
PARITY = parse("even -> 'a' odd [2/3] | [1/3]\nodd -> 'a' even [1/4] | [3/4]", format="pfa")
ODD = parse("e -> 'a' o [1]\no -> 'a' e [1/4] | [3/4]", format="pfa")
COUNTER = parse("%start Z, q\nZ, q -> 'a' Z Z, q [1/4] | 'b' , q [1/2] | , r [1/4]\nZ, r -> , r [1]")
SARKAR_TEMPLATE = """
    %start t1
    t1 = (A:A1 'a1')
    t2 = (A:A2 (B:B1 (A:A3 'a2')) A*)
    t3 = (B:B2 B* 'a3')
    A1 -> t2 [0.8] | nil [0.2]
    A2 -> t2 [{0}] | nil [1 - {0}]
    B1 -> t3 [0.2] | nil [0.8]
    A3 -> t2 [{1}] | nil [1 - {1}]
    B2 -> t3 [{2}] | nil [1 - {2}]"""
SARKAR_5 = parse(SARKAR_TEMPLATE.format(0.2, 0.4, 0.1))
SARKAR_3 = parse("""
    t1 = (S:S1)
    t2 = (S:S2 (S:S3 S* 'a'))
    S1 -> t2 [1]
    S2 -> t2 [0.99] | nil [0.01]
    S3 -> t2 [0.98] | nil [0.02]""")
ABCD = parse("t1 = (S:s0)\nt2 = (S 'a' (S:s1 'b' S* 'c') 'd')\ns0 -> t2 [1]\ns1 -> t2 [1/3] | nil [2/3]")
THEOREM_1 = parse("""
    S -> A X1 [1/2] | B Y1 [1/2]
    X1 -> C X2 [1]
    X2 -> C A [1]
    Y1 -> C Y2 [1]
    Y2 -> C B [1]
    A -> 'a' [1]
    B -> 'b' [1]
    C -> 'c' [1]""")
