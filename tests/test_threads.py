"""The library under threads. Each test runs in a process of its own, so that a deadlock cannot stop the others."""

import subprocess
import sys

PREAMBLE = """
import gc, sys
from concurrent.futures import ThreadPoolExecutor
import exact

sys.setswitchinterval(1e-5)

def text(k):
    if k % 2:
        return f"S -> A A [1/{2 * k * k}] | 'a' [1/2]\\nA -> S [{k}]"
    return f"S -> A A [1/{k + 4}] | 'a' [1/2]\\nA -> S S [1/5] | 'b' [1/3]"
"""


def passes(script):
    return subprocess.run([sys.executable, "-c", PREAMBLE + script], timeout=300).returncode == 0


def test_threads_with_models_of_their_own():
    assert passes("""
with ThreadPoolExecutor(4) as pool:
    masses = list(pool.map(lambda k: exact.partition(exact.parse(text(k))), range(1, 81)))
assert masses[::2] == [1] * 40
for k, mass in list(enumerate(masses, 1))[1::2]:
    x = float(mass)
    assert abs((x * x / 5 + 1 / 3) ** 2 / (k + 4) + 1 / 2 - x) < 1e-14
assert gc.isenabled()
""")


def test_threads_that_share_models_agree_with_one_thread():
    assert passes("""
odd = "e -> 'a' o | 'b' e\\no -> 'a' e | 'b' o |"
texts = [text(1), text(2), "S -> S S [p] | 'a' [1 - p]", "S -> S S [1/5] | 'a' [exp(-1)]"]

def report(model, automaton, k):
    asked = [exact.entropy, exact.consistency, exact.to_cnf, lambda m: exact.acceptance_probability(m, automaton)]
    return str(asked[k % 4](model))

alone = [[report(exact.parse(t), exact.parse(odd), k) for k in range(4)] for t in texts]
automaton = exact.parse(odd)
with ThreadPoolExecutor(8) as pool:
    for model, expected in zip(map(exact.parse, texts), alone):
        assert list(pool.map(lambda k: report(model, automaton, k), range(16))) == expected * 4
""")
