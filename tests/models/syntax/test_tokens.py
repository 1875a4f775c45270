from exact import Terminal, Tree
from exact.models.syntax.tokens import parse_tree, statements


def test_kinds_of_token():
    [tokens] = statements("S -> `a b` '#' [1/2] # note")
    assert [token.kind for token in tokens] == ["name", "arrow", "quoted", "terminal", "weight"]
    assert [token.text for token in tokens[2:]] == ["a b", "#", "1/2"]


def test_a_statement_goes_on_after_a_backslash_and_before_a_bar():
    first, second = statements("S -> A \\\n B\n | C\nA -> B")
    assert [token.line for token in first] == [1, 1, 1, 2, 3, 3] and second[0].line == 4


def test_a_tree():
    [tokens] = statements("(S:s 'a' (A 'b'))", "():*")
    assert parse_tree(tokens) == Tree("S", [Terminal("a"), Tree("A", [Terminal("b")])], site="s")
