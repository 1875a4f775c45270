import gzip
import warnings

import nltk
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exact
from exact import ExactError, ExactWarning, FormatError, Rule, Terminal, parse, probability, read, read_treebank
from exact.formats.read_write import READERS
from tests.known import ABCD, COUNTER, PARITY, R, close

CLEAN = "S -> S 'é' [1/4] | 'a' [1/2] | [1/4]\n"
MODEL = parse(CLEAN)
ARPA = r"""
\data\
ngram 1=4
ngram 2=3

\1-grams:
-99 <s> -0.2
-0.6 </s>
-0.4 a -0.1
-0.7 b

\2-grams:
-0.3 <s> a
-0.25 a b
-1.5 a </s>

\end\
"""


@pytest.mark.parametrize(
    "text",
    [
        "S → S ‘é’ [25%] | “a” [0,5] | ε [1 / 4]",
        "S\t->\tS\u00a0\"e\u0301\" [.25] \\\r\n | 'a' [5e−1]\r\n\r\n  | [0.25] # the rest\r\n",
        "%start S\nS->S'é'[1/4]|'a'[1/2]|''[1/4]",
        "0.25 S -> S é\n0.5 S -> a   # a comment\n0.25 S ->",
        "# genlm\n0.25: S → S é\n0.5: S → a\n0.25: S → ε",
        "0.25 3.0 S --> S é\n0.5\tS --> a\n1/4 S -->",
        "0.25\tS\tS é\n0.5\tS\ta\n0.25\tS",
        "0.25\tS\tS\té\n\n# a comment\n0.5\tS\ta\n0.25\tS\tε",
        "1 / 4 S S é\n50 % S a\n1/4 S",
        "0.25 S S é # and this too\n0,5 S a\n25% S",
    ],
)
def test_one_grammar_in_many_spellings(text):
    assert parse(text) == MODEL


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings(encoding, pack, tmp_path):
    (tmp_path / "g").write_bytes(pack(CLEAN.encode(encoding)))
    assert read(tmp_path / "g") == MODEL


def test_legacy_encodings(tmp_path):
    (tmp_path / "g").write_bytes(CLEAN.encode("latin-1"))
    with pytest.warns(ExactWarning, match="Latin-1"):
        assert read(tmp_path / "g") == MODEL
    (tmp_path / "g").write_bytes("S -> '猫'".encode("shift-jis"))
    assert read(tmp_path / "g", encoding="shift-jis").terminals == ("猫",)
    with pytest.raises(FormatError, match="not valid utf-8"):
        read(tmp_path / "g", encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("# nothing\n", "only comments"),
        ("My grammar\nS -> 'a' [1]", "line 1: 'My grammar' is not a rule.*title"),
        ("My grammar\n0.5 S -> a\n0.5 S -> b", "line 1: 'My grammar'.*title"),
        ("My grammar\n0.5 S a\n0.5 S b", "line 1: 'My grammar'.*title"),
        ("S -> 'a' [1/2]\nS -> 'b'", "line 2: a weight is missing"),
        ("0.5 S -> a\nS -> b", "line 2: a weight is missing"),
        ("S -> 'a' [1]\nS -> 'b [1]", "line 2: a quoted terminal is not closed"),
        ("S -> 'a' [1", "line 1: a weight is not closed"),
        ("S -> 'a' [1/2] 'b' [1/2]", r"line 1: expected \|"),
        ("%start T\nS -> 'a'", "line 1: the start symbol T"),
        ("-0.5 S -> a", "line 1: the weight -1/2 is negative"),
        ("%format pfa\nq -> q 'a'", "line 2: in an automaton"),
        ("Z, q -> 'a' Z [1]", "line 1: a move ends in a comma"),
        ("(S (NP a)\n(S b)", "line 1: unbalanced"),
        ("(S a)\n(S b))", "line 2: unbalanced"),
        ("0 1 a b 0.5\n1", "line 1: .*transducer"),
        (ARPA.replace("\\end\\", ""), "cut short"),
        (ARPA.replace("2=3", "2=4"), "line 4: 4 2-grams are declared"),
        ('{"rules": []}', "unknown format"),
        ("name,weight\nS,0.5", "unknown format"),
        ("S NP VP 01 1/2", "lexicon"),
        ("S --> a S 0.5\nS --> b 0.5", "unknown format"),
        ("S --> NP VP.\nNP --> she.", "unknown format"),
        ("0.5 S => a\n0.5 S => b", "unknown format"),
        ("1. S -> 'a' S\n2. S -> 'b'", "numbered"),
    ],
)
def test_errors_name_file_line_and_cause(text, message, tmp_path):
    (tmp_path / "bad.txt").write_text(text)
    with pytest.raises(FormatError, match=f"bad.txt.*{message}"):
        read(tmp_path / "bad.txt")


def test_a_missing_file():
    with pytest.raises(FormatError, match=r"nowhere.*No such file"):
        read("nowhere")


def test_a_forgotten_quote():
    with pytest.warns(ExactWarning, match="line 2: dog has no rules.*'dog'"):
        parse("S -> N\nN -> dog")


def test_nltk_objects_and_its_printed_form():
    peer = nltk.PCFG.fromstring("""
        %start S
        A -> "it's" [0.00001] | '1\\/2' [0.99999]
        S -> A \\
             S/NP [1.0]
        S/NP -> [1.0]""")
    grammar = exact.from_nltk(peer)
    assert "[1e-05]" in str(peer) and parse(str(peer)) == grammar == exact.from_nltk(exact.to_nltk(grammar))
    assert (grammar.start, probability(grammar, "it's")) == ("S", R(1, 10**5))


def test_hash_as_a_symbol():
    with pytest.warns(ExactWarning, match="line 2: # -> # is read as a tag over a word"):
        grammar = parse("1 QP # CD # a price\n1 # #\n1 CD 5")
    assert grammar.rules[:2] == (Rule("QP", ["#", "CD"]), Rule("#", [Terminal("#")]))


def test_digits_in_a_fourth_column_are_words_if_tabs_separate_all_symbols():
    with pytest.warns(ExactWarning, match="read as symbols"):
        assert parse("0.5\tS\tS\t0\n0.5\tS\t1") == parse("S -> S '0' [1/2] | '1' [1/2]")


def test_sorted_rules_do_not_change_the_start():
    with pytest.warns(ExactWarning, match="start is taken to be ROOT"):
        assert parse("1 NP she\n1 ROOT NP").start == "ROOT"


def test_bitpar_and_discodop(tmp_path):
    lexicon = "fish\tN 3\tV 4.01/291.01\nswim\tV 287/291.01\n#\tN 1\n"
    expected = parse("S -> N V [2]\nN -> 'fish' [3] | '#' [1]\nV -> 'fish' [401/29101] | 'swim' [28700/29101]")
    assert parse("2 S N V", lexicon=lexicon) == parse("S\tV\tN\t10\t2", lexicon=lexicon) == expected
    (tmp_path / "g.rules.gz").write_bytes(gzip.compress(b"2\tS\tN\tV\n"))
    with pytest.raises(FormatError, match="--lexicon"):
        read(tmp_path / "g.rules.gz")
    (tmp_path / "g.lex").write_text(lexicon)
    assert read(tmp_path / "g.rules.gz") == expected
    with pytest.raises(FormatError, match="discontinuous"):
        parse("S N V 010 1", lexicon=lexicon)


def test_openfst():
    expected = parse("0 -> 'a' 0 [exp(-0.5)] | 'b' 1 [1]\n1 -> [exp(-2)]", format="pfa")
    assert parse("0 0 a 0.5\n0 1 b\n1 2") == parse("0 0 a a 0.5\n0 1 b b\n1 2") == expected
    assert parse("0 0 1 0.5\n0 1 2\n1 2", symbols="<eps> 0\na 1\nb 2") == expected
    assert exact.cross_entropy(parse("S -> 'a' S [1/2] | 'b' [1/2]"), expected, base="e") == R(5, 2)


def test_epsilon_arcs_must_be_explained_where_it_matters():
    text = "0 0 a 1\n0 1 <eps> 2\n1 1 a 3\n1 1 b 3\n1 0.5"
    with pytest.raises(FormatError, match="--epsilon"):
        parse(text)
    assert probability(parse(text, epsilon="backoff"), "a") == sympy.exp(R(-7, 2))
    assert probability(parse(text, epsilon="empty"), "a").expand() == sympy.exp(R(-7, 2)) + sympy.exp(R(-11, 2))
    assert probability(parse("0 1 <eps> 2\n1 1 b 3\n1"), "b") == sympy.exp(-5)


def test_arpa_backs_off_only_when_it_must():
    model = parse(ARPA)
    assert exact.compare(probability(model, "a b"), 10 ** R("-1.15")) == 0
    assert close(probability(model, "b a a") * 10 ** R("3.3"), 1, 1e-14) and probability(model, "c") == 0
    assert exact.cross_entropy(parse("S -> 'a' 'b' [1/2] | 'a' [1/2]"), model, base=10) == R("1.475")
    spelled_out = parse("""
        s -> 'a' a [10^(-0.3)] | 'b' u [10^(-0.9)] | [10^(-0.8)]
        a -> 'a' a [10^(-0.5)] | 'b' u [10^(-0.25)] | [10^(-1.5)]
        u -> 'a' a [10^(-0.4)] | 'b' u [10^(-0.7)] | [10^(-0.6)]""")
    for ask in (exact.partition, exact.expected_length, exact.entropy, lambda m: exact.prefix_probability(m, "a a")):
        assert close(ask(model) - ask(spelled_out), 0, 1e-14)
    assert close(exact.partition(exact.normalize(model)), 1, 1e-14) and close(
        exact.partition(exact.renormalize(model)), 1, 1e-14
    )


@given(st.lists(st.sets(st.integers(0, 99), max_size=30), min_size=3, max_size=3))
def test_back_off_equals_its_expansion(own):
    own[0] = set(range(100))
    rules = [Rule(f"q{s}", [Terminal(f"w{w}"), f"q{w % 3}"], R(1 + (w + s) % 3, 500)) for s in range(3) for w in own[s]]
    model = exact.Automaton(
        [*rules, Rule("q0", [], R(1, 2))], "q2", backoff=[Rule("q2", ["q1"], R(1, 3)), Rule("q1", ["q0"], R(1, 2))]
    )
    expanded = [Rule(f"q{s}", [], weight) for s, weight in enumerate([R(1, 2), R(1, 4), R(1, 12)])]
    for s, w in ((s, w) for s in range(3) for w in range(100)):
        level = max(k for k in range(s + 1) if w in own[k])
        discount = sympy.prod([R(1, k + 1) for k in range(level + 1, s + 1)])
        expanded.append(Rule(f"q{s}", [Terminal(f"w{w}"), f"q{w % 3}"], discount * R(1 + (w + level) % 3, 500)))
    for ask in (exact.partition, exact.expected_length, exact.entropy):
        assert ask(model) == ask(exact.Automaton(expanded, "q2"))


TREES = "( (S (NP-SBJ-1 (PRP we)) (VP (VB go) (NP (-NONE- *T*)))) (ID 7) )\n((CODE x))\n( (NP=2 (-LRB- -LRB-)) )"


def test_treebank_options(tmp_path):
    (tmp_path / "a.mrg").write_text(TREES)
    (tmp_path / "README").write_text("Three trees.")

    def rules(**options):
        with pytest.warns(ExactWarning, match="README has no trees"):
            return set(str(read_treebank(tmp_path, **options)).split("\n"))

    assert {"ROOT -> S ID [1/3]", "`-NONE-` -> '*T*' [1]", "NP-SBJ-1 -> PRP [1]"} < rules()
    assert rules(strip=True, tags=True) == {
        *(
            "ROOT -> S [1/2]",
            "ROOT -> NP [1/2]",
            "S -> NP VP [1]",
            "VP -> 'VB' [1]",
            "NP -> 'PRP' [1/2]",
            "NP -> '-LRB-' [1/2]",
        )
    }
    assert {"VP^S^ROOT -> VB^VP^S [1]", "VB^VP^S -> 'go' [1]"} < rules(strip=True, parents=2)


def test_different_roots_and_a_deep_tree(tmp_path):
    assert parse("(S a)\n(NP b)") == parse("ROOT -> S [1/2] | NP [1/2]\nS -> 'a' [1]\nNP -> 'b' [1]")
    (tmp_path / "deep").write_text("(S " * 5000 + "a" + ")" * 5000)
    assert exact.expected_steps(read_treebank(tmp_path / "deep")) == 5000


SEEDS = [
    CLEAN,
    str(PARITY),
    str(COUNTER),
    str(ABCD),
    ARPA,
    TREES,
    "0.5 S -> a S\n0.5: S -> b",
    "1\tS\ta S\t2\n1 S # b",
    "0 1 a 0.5\n0 1 <eps>\n1",
]
PIECES = (
    st.sampled_from(
        [*"()[]|,'\"`#*:=\\ \t\n-0.19e/^pS$%", "->", "nil", "%start ", "%backoff ", "ε", "<s>", "²", "\x00"]
    )
    | st.characters()
)


@st.composite
def damaged(draw):
    text = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(text)))
        text = text[:start] + "".join(draw(st.lists(PIECES, max_size=3))) + text[start + draw(st.integers(0, 4)) :]
    return text


@pytest.mark.parametrize("format", [None, *READERS])
@given(text=damaged() | st.lists(PIECES, max_size=20).map("".join))
def test_readers_raise_only_their_own_errors_and_round_trip(format, text):
    with warnings.catch_warnings(action="ignore", category=ExactWarning):
        try:
            model = parse(text, format=format, lexicon="a\tS 1" if format in ("bitpar", "discodop") else None)
        except ExactError:
            return
    assert parse(str(model)) == model
