import json
from pathlib import Path

import sympy

from tests.known import log2


def test_analyze_as_json(command):
    code, out, _ = command("analyze branching.pcfg --set p=1/3 --json --digits 6")
    report = json.loads(out)
    assert (code, report["consistent"], report["proper"], report["regime"]) == (0, True, True, "subcritical")
    assert report["spectral_radius"] == {"exact": "2/3", "decimal": "0.666667"}
    assert sympy.sympify(report["entropy"]["exact"]) == 3 * log2(3) - 2
    assert json.loads(command("analyze branching.pcfg --set p=0.5 --json")[1])["entropy"] == {
        "exact": "oo",
        "decimal": "inf",
    }
    assert json.loads(command("analyze branching.pcfg --json")[1])["spectral_radius"] == {
        "exact": "2*p",
        "decimal": None,
    }


def test_analyze_names_what_is_wrong(command):
    _, out, _ = command("analyze g", g="S -> A [1/2] | D [1/4]\nA -> A A [2/3] | 'a' [1/3]\nD -> D [1]\nU -> 'u' [1]")
    for phrase in (
        "Inconsistent",
        "given termination",
        "S (3/4)",
        "derivation: D",
        "from the start: U",
        "at A",
        "A -> A A [2/3]",
    ):
        assert phrase in out


def test_rounding_and_counts_get_hints(command):
    thirds = "S -> 'a' [0.333] | 'b' [0.333] | S S [0.333]"
    assert all(word in command("analyze g", g=thirds)[1] for word in ("rounding", "--normalize", "--rationalize"))
    assert "counts" in command("analyze g", g="S -> 'a' [3] | 'b' [7]")[1]
    assert json.loads(command("analyze g --rationalize --json", g=thirds)[1])["expected_length"]["exact"] == "2"


def test_dirty_trees(command):
    text = "t1 = (S:s 'a')\nloop = (S:again S*)\nspare = (S S* 'b')\ns -> nil [1/2] | loop [1/4]\nagain -> loop [1]"
    out = command("analyze g", g=text)[1]
    for phrase in (
        "unreachable trees: spare",
        "no yield: loop",
        "Unlexicalised trees: loop",
        "Improper sites, with their sums: s",
    ):
        assert phrase in out


def test_above_a_mass_of_one_the_variance_is_shown_given_termination(command):
    Path("heavy.pcfg").write_text("S -> 'a' [2] | 'a' 'a' [2]")
    assert "length variance given termination  1/4" in command("analyze heavy.pcfg")[1]
    assert "-26" not in command("analyze heavy.pcfg")[1] + command("analyze heavy.pcfg --latex")[1]
    assert json.loads(command("analyze heavy.pcfg --json")[1])["length_variance"]["exact"] == "-26"


def test_a_radius_that_comes_from_unused_symbols_is_explained(command):
    critical = "S -> S S [1/2] | 'a' [1/2]\n"
    assert "that of all symbols" not in command("analyze model", model=critical)[1]
    out = command("analyze model", model=critical + "Q -> Q Q [0.7] | 'q' [0.3]")[1]
    assert "7/5" in out and "that of all symbols" in " ".join(out.split())
