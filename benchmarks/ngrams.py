"""Counting n-grams under a treebank grammar, against the same linear algebra in NumPy."""

import gzip
import math
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

import exact
from benchmarks.harness import agree, at_most, data, fresh, timed


def plain_rules(grammar):
    """Rules in floats. A word is a tuple, so that it is not taken for a nonterminal."""
    return [
        (rule.lhs, [s if isinstance(s, str) else (s.name,) for s in rule.rhs], float(rule.weight))
        for rule in grammar.rules
    ]


def class_counts(rules, start):
    """The baseline, for a consistent grammar with no empty rules: counts of 1, 2 and 3 classes, and their words."""
    emitted = defaultdict(dict, {("<s>",): {"<s>": 1.0}, ("</s>",): {"</s>": 1.0}})
    phrases = [("\0top", [("<s>",), start, ("</s>",)], 1.0)]
    for lhs, rhs, weight in rules:
        if len(rhs) == 1 and isinstance(rhs[0], tuple):
            emitted[lhs][rhs[0][0]] = weight
        else:
            phrases.append((lhs, rhs, weight))
            emitted.update({symbol: {symbol[0]: 1.0} for symbol in rhs if isinstance(symbol, tuple)})
    index = {symbol: k for k, symbol in enumerate(dict.fromkeys([*emitted, *(lhs for lhs, _, _ in phrases)]))}
    size, classes = len(index), len(emitted)
    mean, left, right, unit, pairs = np.zeros((5, size, size))
    heads, tails, triples = np.zeros((3, size, size, size))
    phrases = [(index[lhs], [index[symbol] for symbol in rhs], weight) for lhs, rhs, weight in phrases]
    for a, rhs, weight in phrases:
        for b in rhs:
            mean[a, b] += weight
    uses = np.linalg.inv(np.eye(size) - mean)[index["\0top"]]
    for a, rhs, weight in phrases:
        left[a, rhs[0]] += weight
        right[a, rhs[-1]] += weight
        if len(rhs) == 1:
            unit[a, rhs[0]] += weight
        else:
            heads[a, rhs[0], rhs[1]] += weight
            tails[a, rhs[-2], rhs[-1]] += weight
        for k in range(len(rhs) - 1):
            pairs[rhs[k], rhs[k + 1]] += uses[a] * weight
        for k in range(len(rhs) - 2):
            triples[rhs[k], rhs[k + 1], rhs[k + 2]] += uses[a] * weight
    lefts, rights, units = (np.linalg.inv(np.eye(size) - matrix) for matrix in (left, right, unit))
    first, last, only = lefts[:, :classes], rights[:, :classes], units[:, :classes]

    def contract(tensor, a, b, c):
        return np.einsum("xyz,xa,yb,zc->abc", tensor, a, b, c, optimize=True)

    threes = contract(triples, last, only, first) + contract(heads, (last.T @ pairs @ lefts).T, only, first)
    threes += contract(tails.transpose(1, 2, 0), last, only, rights.T @ pairs @ first)
    words = {word: k for k, word in enumerate(dict.fromkeys(word for row in emitted.values() for word in row))}
    emissions = np.zeros((len(words), classes))
    for k, row in enumerate(emitted.values()):
        emissions[[words[word] for word in row], k] = list(row.values())
    return (uses[:classes], last.T @ pairs @ first, threes), words, emissions


def counts_of(grams, tensor, emissions):
    """The counts of n-grams of one length, which are rows of word numbers."""
    if tensor.ndim < 3:
        start = emissions[grams[:, 0]] @ tensor
        return start if tensor.ndim == 1 else (start * emissions[grams[:, 1]]).sum(axis=1)
    sparse, counts = csr_array(emissions), np.zeros(len(grams))
    firsts, seconds = sparse[grams[:, 0]], sparse[grams[:, 1]].tocsc()
    for k in range(len(tensor)):
        span = slice(seconds.indptr[k], seconds.indptr[k + 1])
        rows = seconds.indices[span]
        counts[rows] += seconds.data[span] * ((firsts[rows] @ tensor[:, k]) * emissions[grams[rows, 2]]).sum(axis=1)
    return counts


def float_cross_entropy(rules, start, path):
    listed = {}
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        for fields in (line.rstrip("\n").split("\t") for line in lines):
            if len(fields) > 1:
                listed[tuple(fields[1].split())] = float(fields[0]), float(fields[2]) if len(fields) > 2 else 0.0

    def score(gram):
        return listed[gram][0] if gram in listed else listed.get(gram[:-1], (0, 0))[1] + score(gram[1:])

    def correction(gram):
        own, discount = listed[gram]
        if len(gram) == 1:
            return discount + (gram != ("<s>",)) * own
        return discount + own - listed[gram[:-1]][1] - score(gram[1:])

    tensors, words, emissions = class_counts(rules, start)
    total = 0.0
    for tensor in tensors:
        if grams := [gram for gram in listed if len(gram) == tensor.ndim]:
            numbered = np.array([[words[word] for word in gram] for gram in grams])
            total += counts_of(numbered, tensor, emissions) @ np.array([correction(gram) for gram in grams])
    return -total * math.log2(10)


def against_backoff():
    """Both sides start from the rules and the ARPA file, and end with digits."""
    grammar = exact.read_treebank(data("gum"))
    rules = plain_rules(grammar)
    for name in ("gum2", "gum3"):
        path = data(f"gum-ngrams/{name}.arpa.gz")
        baseline, expected = timed(lambda path=path: float_cross_entropy(rules, grammar.start, path))
        seconds, found = timed(lambda path=path: float(exact.cross_entropy(fresh(grammar), exact.read(path))))
        agree(found, expected)
        at_most(f"gum against {name}: reading it and the cross-entropy, against NumPy", seconds, baseline, 10)


def float_trigram_entropy(rules, start):
    (_, twos, threes), words, emissions = class_counts(rules, start)
    threes = np.einsum("abc,ua,vb,wc->uvw", threes, emissions, emissions, emissions, optimize=True)
    rows = np.vstack([threes.reshape(-1, len(words)), (emissions @ twos @ emissions.T)[words["<s>"]]])
    used = rows > 1e-300
    return -(rows[used] * np.log2((rows / np.maximum(rows.sum(axis=1, keepdims=True), 1e-300))[used])).sum()


def tag_trigrams():
    grammar = exact.read_treebank(data("gum"), tags=True)
    rules = plain_rules(grammar)

    def fitted():
        model = fresh(grammar)
        return float(exact.cross_entropy(model, exact.fit_ngram(model, 3)))

    (baseline, expected), (seconds, found) = timed(lambda: float_trigram_entropy(rules, grammar.start)), timed(fitted)
    agree(found, expected)
    what = "gum tags: the exact trigram model and its cross-entropy in 5 s, against NumPy's tensor of floats"
    at_most(what, seconds, baseline, round(5 / baseline))


def pruned_trigrams():
    grammar = exact.read_treebank(data("gum"))

    def refused():
        try:
            exact.fit_ngram(fresh(grammar), 3)
        except exact.LimitExceeded:
            return
        raise AssertionError("all the trigrams of gum were expected to be too many")

    def fitted():
        model = fresh(grammar)
        automaton = exact.fit_ngram(model, 3, min_count=0.001)
        with tempfile.TemporaryDirectory() as folder:
            exact.write(automaton, Path(folder) / "lm.arpa")
        return float(exact.cross_entropy(model, automaton))

    print(f"gum words: refusing all trigrams takes {timed(refused)[0]:.3g} s (target at most 2 s)")
    print(f"  with min_count=0.001, fitting, writing and cross-entropy: {timed(fitted, 1)[0]:.3g} s (target 60 s)")


BENCHMARKS = [against_backoff, tag_trigrams, pruned_trigrams]
