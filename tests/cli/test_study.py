import csv
import io
from pathlib import Path

import pytest


def test_study(command):
    out = command("study branching.pcfg")[1]
    assert "(p <= 1/2) & (p > 0)" in out and "d(expected length)/dp" in out
    assert "9/19" in command("study branching.pcfg --tune expected_length=10 --conditional")[1]
    assert r"\frac{1 - p}{1 - 2 p}" in command("study branching.pcfg --latex")[1]
    assert command("study branching.pcfg --plot p.svg")[0] == 0 and "<svg" in Path("p.svg").read_text()


@pytest.mark.parametrize("jobs", [1, 2])
def test_grid(command, jobs):
    out = command(f"study branching.pcfg --grid p=0:1:0.25 -q expected_length,entropy,regime --jobs {jobs}")[1]
    rows = list(csv.DictReader(io.StringIO(out)))
    assert [row["expected_length_exact"] for row in rows] == ["", "3/2", "oo", "1/2", ""]
    assert [row["status"] for row in rows] == ["out of range", "ok", "ok", "ok", "out of range"]
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row.values())
