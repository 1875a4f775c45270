from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from sympy import oo

import exact
from exact import parse, sweep
from tests.known import BRANCHING, R, binary, p

POINTS = [R(k, 20) for k in range(1, 20)]
QUINTIC = parse("S -> S S S S S [p] | 'a' [1 - p]")


def test_formulas_and_points_give_the_same_rows():
    quantities = ["partition", "expected_length", "entropy", "regime"]
    rows = sweep(BRANCHING, {p: POINTS}, quantities)
    assert [row["expected_length"] for row in rows] == [oo if 2 * x == 1 else (1 - x) / abs(1 - 2 * x) for x in POINTS]
    assert rows == [sweep(BRANCHING, [{"p": x}], quantities)[0] for x in POINTS]


def test_bad_points_are_marked_and_the_rest_go_on():
    rows = sweep(binary("p", "q"), {"p": [-1, 0, 1], "q": [0.25, 1]}, "expected_length", conditional=True)
    assert [row["status"].split(":")[0] for row in rows] == [*["out of range"] * 4, "ok", "undefined"]
    rows = sweep(binary("p", 2), {"p": [0.1, 0.5]}, ["entropy", "partition"])
    assert [row["status"].split(":")[0] for row in rows] == ["ok", "undecided"] and rows[1]["partition"] == oo


def test_an_interrupt_keeps_the_finished_rows():
    def impatient(model):
        if model.rules[0].weight > R(1, 5):
            raise KeyboardInterrupt
        return exact.partition(model)

    with pytest.warns(exact.ExactWarning, match="4 rows"):
        assert [row["p"] for row in sweep(BRANCHING, {"p": POINTS}, impatient)] == POINTS[:4]


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_executors(kind):
    with exact.limits(degree=2), kind(2) as executor:
        rows = sweep(QUINTIC, {"p": POINTS}, "partition", executor=executor)
        assert rows == sweep(QUINTIC, {"p": POINTS}, "partition") and isinstance(
            rows[9]["partition"], exact.CertifiedReal
        )


def test_a_dask_cluster():
    from distributed import Client, LocalCluster

    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        rows = sweep(QUINTIC, {"p": POINTS}, ["partition", "entropy"], executor=client.get_executor())
    assert rows == sweep(QUINTIC, {"p": POINTS}, ["partition", "entropy"])
