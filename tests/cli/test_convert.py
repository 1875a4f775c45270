import pytest
import sympy

import exact


@pytest.mark.parametrize(
    "form", ["cnf", "gnf", "top-down", "shift-reduce", "grammar", "renormalized", "normalized", "trimmed"]
)
def test_converted_models_convert_again(command, form):
    code, _, err = command(f"convert g --to {form} -o once", g="S -> S S [1/4] | 'a' [1/4] | [1/2]")
    assert code == 0 and "before: grammar with 1 nonterminal, 3 rules" in err
    assert exact.probability(exact.parse(command("convert once --to gnf")[1]), "a") == sympy.sqrt(2) / 4


def test_determinizing_says_that_it_drops_weights(command):
    assert "weights are dropped" in command("convert parity.pfa --to deterministic")[2]
