import contextlib
import csv
import io
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import sympy

import exact
from exact.cli import run
from tests.known import R, close, log2

EXAMPLES = Path(__file__).parents[2] / "examples"
EXACT = [sys.executable, "-m", "exact"]


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs a line in a folder with the examples and any given files. Returns the code, output and errors."""
    for example in EXAMPLES.glob("*.p[cfpt]*"):
        (tmp_path / example.name).write_bytes(example.read_bytes())
    monkeypatch.chdir(tmp_path)

    def call(line, *more, **files):
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return run([*line.split(), *more]), *capsys.readouterr()

    return call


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


def test_huge_values_are_short_on_screen_and_whole_in_json(command):
    text = "\n".join([*(f"N{k} -> {f'N{k + 1} ' * 10} [1]" for k in range(5)), "N5 -> 'a' [0.1]"])
    assert len(command("analyze g", g=text)[1]) < 3000
    assert json.loads(command("analyze g --json")[1])["partition"] == {
        "exact": "1/1" + "0" * 100_000,
        "decimal": "1e-100000",
    }


def test_names_stay_text(command):
    hostile = "`\\u{1b}[31m[bold]$x_{%}` -> `\\u{1b}[31m[bold]$x_{%}` `\\u{1b}[31m[bold]$x_{%}` [2/3] | 'a' [1/3]"
    out = command("analyze g", g=hostile)[1]
    assert "\x1b" not in out and "[bold]" in out
    assert r"\$x\_\{\%\}" in command("analyze g --latex")[1]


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


def test_compare_ranks_and_shows_a_witness(command):
    out = command("compare binary.pcfg odd.pfa parity.pfa")[1]
    assert out.index("1. parity.pfa") < out.index("2. odd.pfa") < out.index("shortest is: a a") and "KL at least" in out
    [best, _] = json.loads(command("compare binary.pcfg parity.pfa odd.pfa --restrict --json")[1])["automata"]
    assert (best["file"], best["cross_entropy"]["decimal"]) == ("odd.pfa", "0.785810705841929")


def test_fit(command):
    assert command("fit binary.pcfg --ngram 2 -o m.pfa")[0] == 0
    assert exact.probability(exact.read("m.pfa"), "a a") == R(1, 4)
    assert exact.consistency(exact.parse(command("fit binary.pcfg parity.pfa")[1])).proper


@pytest.mark.parametrize(
    "form", ["cnf", "gnf", "top-down", "shift-reduce", "grammar", "renormalized", "normalized", "trimmed"]
)
def test_converted_models_convert_again(command, form):
    code, _, err = command(f"convert g --to {form} -o once", g="S -> S S [1/4] | 'a' [1/4] | [1/2]")
    assert code == 0 and "before: grammar with 1 nonterminal, 3 rules" in err
    assert exact.probability(exact.parse(command("convert once --to gnf")[1]), "a") == sympy.sqrt(2) / 4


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


def test_check_certify_verify_fixtures(command):
    claim = 'model = "binary.pcfg"\n[[claim]]\nquantity = "expected_length"\nprinted = "{}"\n'
    assert [command("check c", c=claim.format(value))[0] for value in ("2.00", "2.1")] == [0, 1]
    assert json.loads(command("check c --json")[1])["claims"][0]["value"]["exact"] == "2"
    assert command("certify runaway.pcfg -o cert")[0] == command("verify cert")[0] == 0
    assert (
        command("verify forged", forged=Path("cert").read_text().replace('"consistent": false', '"consistent": true'))[
            0
        ]
        == 1
    )
    assert command("fixtures binary.pcfg --random 2 --kind critical -o f")[0] == command("fixtures --check f")[0] == 0
    assert (
        command("fixtures binary.pcfg -o f --check")[0] == 0 and command("fixtures runaway.pcfg -o f --check")[0] == 1
    )
    assert (
        command("fixtures --check stale", stale=Path("f").read_text().replace('"float": 2.0', '"float": 2.5'))[0] == 1
    )


@pytest.mark.parametrize(
    ("line", "text", "code", "message"),
    [
        ("analyze g", "S -> 'a' [1]\nS -> 'b' [-1]", 2, "g, line 2: the weight -1 is negative"),
        ("analyze missing", "", 2, "missing: cannot be read"),
        ("analyze g --start T", "S -> 'a'", 2, "start symbol T"),
        ("analyze g --set q=1", "S -> 'a' [p]", 2, "no parameter q"),
        ("analyze g --format xml", "S -> 'a'", 2, "unknown format 'xml'"),
        ("analyze g --limit speed=3", "S -> 'a'", 2, "no limit called"),
        ("analyze g -o no/such/folder", "S -> 'a'", 2, "cannot be written"),
        ("analyze g", "S -> 'a' [9^9^9]", 3, "--limit exponent"),
        ("convert g --to cnf --limit size=1", "S -> 'a' 'b' 'c'", 3, "would have"),
        ("compare binary.pcfg g", "q -> 'a' q [1/4] | 'a' [1/4] | [1/2]", 2, "two paths for the string `a`"),
        ("study g --grid p=1:0:1", "S -> 'a' [p]", 2, "from:to:step"),
        ("verify g", '{"format": "exact-certificate", "format_version": 9}', 2, "upgrade"),
        ("fixtures --check g", "[1", 2, "not valid JSON"),
        ("analyse g", "", 2, "No such command"),
    ],
)
def test_failures(command, line, text, code, message):
    found, _, err = command(line, g=text)
    assert found == code and message in err


def test_standard_input_and_a_terminal_without_unicode():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(
        [*EXACT, "sample", "-", "--trees"], input="名 -> '猫'".encode("utf-16"), capture_output=True, env=environment
    )
    assert (done.returncode, done.stderr) == (0, b"") and b"`- '\\u732b'" in done.stdout


def test_fixtures_are_the_same_bytes_on_every_run():
    line = [*EXACT, "fixtures", EXAMPLES / "counter.ppda", EXAMPLES / "abcd.ptag", "--random", "7", "--seed", "3"]
    outputs = {subprocess.check_output(line, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"}
    assert len(outputs) == 1


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen(
        [*EXACT, "sample", EXAMPLES / "binary.pcfg", "-n", "50000"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_progress_shows_on_a_terminal_and_an_interrupt_keeps_rows(jobs, tmp_path):
    ours, theirs = os.openpty()
    line = [
        *EXACT,
        "study",
        EXAMPLES / "branching.pcfg",
        "--grid",
        "p=0.00001:1:0.00001",
        "-q",
        "entropy",
        "--jobs",
        jobs,
    ]
    options = {"stderr": theirs, "env": os.environ | {"TERM": "xterm"}, "start_new_session": True}
    restore = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    with subprocess.Popen([*line, "-o", tmp_path / "rows.csv"], preexec_fn=restore, **options) as process:
        os.close(theirs)
        shown = b""
        while b"sweeping" not in shown:
            shown += os.read(ours, 4096)
        time.sleep(0.2)
        os.killpg(process.pid, signal.SIGINT)
        with contextlib.suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert process.returncode == 130 and b"Traceback" not in shown
    assert 1 < len((tmp_path / "rows.csv").read_text().splitlines()) < 100_000


def test_above_a_mass_of_one_the_variance_is_shown_given_termination(command):
    Path("heavy.pcfg").write_text("S -> 'a' [2] | 'a' 'a' [2]")
    assert "length variance given termination  1/4" in command("analyze heavy.pcfg")[1]
    assert "-26" not in command("analyze heavy.pcfg")[1] + command("analyze heavy.pcfg --latex")[1]
    assert json.loads(command("analyze heavy.pcfg --json")[1])["length_variance"]["exact"] == "-26"


def test_determinizing_says_that_it_drops_weights(command):
    assert "weights are dropped" in command("convert parity.pfa --to deterministic")[2]


def test_check_says_when_dots_follow_a_rounded_digit(command):
    Path("dots.toml").write_text('[[claim]]\nmodel = "binary.pcfg"\nquantity = "spectral_radius"\nprinted = "0.67..."')
    code, shown, _ = command("check dots.toml")
    assert code == 0 and "round" in shown and "2/3" in shown
