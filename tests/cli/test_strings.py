import json

import pytest

from tests.known import R, close, log2


def test_prob(command):
    report = json.loads(command("prob binary.pcfg a a --prefix --surprisals --json")[1])
    assert (report["probability"]["exact"], report["prefix_probability"]["exact"]) == ("4/27", "1/3")
    assert close(R(report["surprisals"][1]["decimal"]), float(log2(3)))
    code, out, err = command("prob binary.pcfg", "a zebra")
    assert code == 0 and "probability  0" in out and "zebra" in err
    assert len(json.loads(command("prob binary.pcfg --from s --json", s="a\na a\n")[1])["strings"]) == 2


@pytest.mark.parametrize("flags", ["", "--trees", "--json --trees"])
@pytest.mark.parametrize("model", ["binary.pcfg", "parity.pfa", "counter.ppda", "abcd.ptag"])
def test_sample_is_seeded(command, model, flags):
    first = command(f"sample {model} -n 5 --seed 7 {flags}")
    assert first == command(f"sample {model} -n 5 --seed 7 {flags}") and first[0] == 0 and first[1].count("\n") >= 5
