import exact
from tests.known import R


def test_fit(command):
    assert command("fit binary.pcfg --ngram 2 -o m.pfa")[0] == 0
    assert exact.probability(exact.read("m.pfa"), "a a") == R(1, 4)
    assert exact.consistency(exact.parse(command("fit binary.pcfg parity.pfa")[1])).proper
