"""Reading real files, against a loop that splits each line, numbers its symbols and calls `float`."""

import numpy as np

import exact
from benchmarks.harness import agree, at_most, data, timed
from exact.formats.support.disk import read_text
from exact.memory import collector_paused
from exact.models.syntax.symbols import name_text, symbol_text


@collector_paused()
def in_floats(lines, weight_at, symbols):
    numbers, rows = {}, []
    for line in lines.split("\n"):
        fields = line.split()
        if len(fields) > 1 and fields[0] != "ngram":
            weight = float(fields[weight_at].strip("[]"))
            rows.append((weight, [numbers.setdefault(symbol, len(numbers)) for symbol in fields[symbols]]))
    return rows


def compare(what, text, weight_at, symbols, **options):
    baseline = timed(lambda: len(in_floats(text, weight_at, symbols)))[0]
    at_most(f"reading {what}", timed(lambda: exact.parse(text, **options))[0], baseline, 10)


def rules():
    text = read_text(data("trained/berkeley1.lt.gz"))
    grammar = exact.parse(text)
    agree(sum(rule.weight for rule in grammar.rules[:99]), sum(row[0] for row in in_floats(text, 0, slice(0))[:99]))
    own = "\n".join(
        f"{name_text(rule.lhs)} -> {' '.join(map(symbol_text, rule.rhs))} [{rule.weight.p / rule.weight.q!r}]"
        for rule in grammar.rules
    )
    del grammar
    compare("berkeley1 in Johnson's format", text, 0, slice(1, None))
    compare("berkeley1 in columns", text.replace(" --> ", "\t"), 0, slice(1, None))
    compare("berkeley1 as pcfg", own, -1, slice(-1))


def language_models():
    for name in ("gum-ngrams/gum3.arpa.gz", "opengrm/earnest.arpa"):
        compare(name, read_text(data(name)), 0, slice(1, None))
    # OpenFst leaves out a cost of 0, which the loop needs.
    lines = read_text(data("opengrm/earnest.mod.txt")).splitlines()
    text = "\n".join(line if len(line.split()) in (2, 5) else line + "\t0" for line in lines)
    compare("opengrm/earnest.mod.txt", text, -1, slice(-1), epsilon="backoff")


def arrays():
    random = np.random.default_rng(0)
    given = random.random(30), random.random((30, 90, 90)), random.random((60, 1000))
    seconds, grammar = timed(lambda: exact.from_arrays(*given))
    print(f"from_arrays, {len(grammar.rules):,} rules: {seconds:.2g} s")


BENCHMARKS = [rules, language_models, arrays]
