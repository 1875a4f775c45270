import json

import pytest


@pytest.mark.parametrize(("base", "unit"), [("2", "bits"), ("e", "nats"), ("10", "base 10")])
def test_an_entropy_names_its_unit(command, base, unit):
    assert f"entropy ({unit})" in command(f"analyze binary.pcfg --base {base}")[1]


def test_a_quantity_with_no_value_does_not_spoil_the_others(command):
    # The terms of the entropy diverge with both signs. x = 2x² + 1/2 has no real root.
    report = json.loads(command("analyze g --json", g="S -> S S [2] | 'a' [1/2]")[1])
    assert report["entropy"] == {"exact": None, "decimal": None} and "entropy" in report["unanswered"]
    assert (report["partition"]["exact"], report["spectral_radius"]["exact"]) == ("oo", "4")
