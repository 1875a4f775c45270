"""Check a certificate from `exact certify`. Run as: python checker.py CERTIFICATE.json

This file stands alone. It imports only the standard library, rebuilds the equations x = f(x) from the model's text,
and solves nothing: it checks inequalities between fractions. μ is the least solution and J the Jacobian. The facts
used, each proved in docs/mathematics.md, are these; 2 to 5 are about one strongly connected component.

1. f(u) ≤ u gives μ ≤ u.
2. 0 < l ≤ f(l), with J(l)v ≤ v for some v > 0, gives l ≤ μ. A larger fixed point has no such v.
3. l ≤ μ and l′ ≤ f(l) + J(l)(l′ − l), with J(l)v < v for some v > 0, give l′ ≤ μ.
4. l ≤ μ, y ≥ 0, yJ(l) ≥ y and y·(f(l) − l) > 0 give μ = ∞.
5. For v > 0 the spectral radius of A lies between the least and the greatest (Av)ᵢ/vᵢ.
6. A finite positive solution of o = e + Jᵀo is the only one, and holds the outside values.

The model is read, printed again, and must give the same text, so that no other reader can take it for another model.
"""

import decimal
import json
import re
import sys
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import zip_longest
from math import inf, prod
from typing import Any, NamedTuple, TypeAlias

FORMAT, VERSION = "exact-certificate", 1
CLAIMS = ("proper", "consistent", "regime", "spectral_radius", "partition", "expected_counts", "expected_length")
WITNESSES = ("lower", "upper", "least", "divergence", "halting", "radius", "outside")
_PLAIN_NAME = r"[\w/][\w/^<>$@.+-]*+"
_TOKEN = re.compile(
    rf"""\ *+(?:
        (?P<name>{_PLAIN_NAME}) | `(?P<quoted_name>(?:[^`\\]|\\.)*+)`
      | (?P<word>'[^']*+'|"[^"]*+") | \$'(?P<escaped_word>(?:[^'\\]|\\.)*+)'
      | \[(?P<weight>[0-9/]++)\] | (?P<mark>->|%start|[(),:*=])
    )""",
    re.VERBOSE,
)
# A line's shape has a letter for each token: n for a name, t for a word and w for a weight. Marks stand for themselves.
_LETTERS = {"name": "n", "quoted_name": "n", "word": "t", "escaped_word": "t", "weight": "w"}
_RULE_SHAPES = {"pcfg": "n->[nt]*w", "pfa": "n->t*n?w", "ppda": "n,n->t?n*,nw", "ptag": "n->nw"}
_LONGEST_SHOWN, _COUNTS_SHOWN = 40, 8

Json: TypeAlias = Any  # A part of a certificate, whose shape is known only once it has been checked.
Number = Fraction | float  # The only float is inf.
Matrix = list[dict[int, Number]]
Point = Sequence[Number] | Mapping[int, Number]


class Rejected(Exception):
    """The certificate does not prove its claims."""


class Unreadable(Exception):
    """This is not a certificate that this checker can read."""


def require(condition: object, cause: str) -> None:
    if not condition:
        raise Rejected(cause)


def fields(given: object, what: str, keys: Collection[str], *, optional: bool = False) -> Mapping[str, Json]:
    """A JSON object with just these keys. Any other could pass for something that was checked."""
    if not isinstance(given, Mapping):
        raise Rejected(f"{what} must be an object")
    for key in given:
        require(key in keys, f"the key {key!r:.40} has no place in {what}")
    for key in () if optional else keys:
        require(key in given, f"the key {key!r} is missing from {what}")
    return given


def array(given: object) -> Sequence[Json]:
    if not isinstance(given, list | tuple):
        raise Rejected(f"{given!r:.30} is not an array")
    return given


def numbers(given: object) -> list[Number]:
    return list(map(number, array(given)))


def number(text: object) -> Number:
    return inf if text == "oo" else fraction(text)


def fraction(text: object) -> Fraction:
    if not isinstance(text, str) or not re.fullmatch(r"[0-9]++(/0*+[1-9][0-9]*+)?", text):
        raise Rejected(f"{text!r:.30} is not the text of a fraction ≥ 0")
    return Fraction(*map(_integer, text.split("/")))


def _integer(digits: str) -> int:
    """In halves, since Python refuses to convert more than 4,300 digits at once."""
    half = len(digits) // 2
    return int(digits) if half < 1000 else _integer(digits[:-half]) * int(10**half) + _integer(digits[-half:])


class Token(NamedTuple):
    """`kind` is the token's letter in a shape. `text` is without its quotes and escapes."""

    kind: str
    text: str


def _tokens(line: str) -> list[Token]:
    tokens, position = [], 0
    while position < len(line):
        match = _TOKEN.match(line, position)
        if match is None or match.lastgroup is None:
            raise Rejected(f"{line[:40]!r} is not as exact writes it")
        group, position = match.lastgroup, match.end()
        text = match[group][1:-1] if group == "word" else match[group]
        if group in ("quoted_name", "escaped_word"):
            text = re.sub(r"\\u\{([0-9a-f]{1,5}|10[0-9a-f]{4})\}|\\(.)", _unescaped, text)
        tokens.append(Token(_LETTERS.get(group, text), text))
    return tokens


def _unescaped(match: re.Match[str]) -> str:
    return chr(int(match[1], 16)) if match[1] else match[2]


def _shape(tokens: Iterable[Token]) -> str:
    return "".join(token.kind for token in tokens)


def _texts(tokens: Iterable[Token], kind: str) -> list[str]:
    return [token.text for token in tokens if token.kind == kind]


def _is_visible(text: str) -> bool:
    """Whether text can be written as it is: reading composes accents, and a first one would join the quote."""
    return (
        bool(text)
        and text.isprintable()
        and unicodedata.is_normalized("NFC", text)
        and not unicodedata.combining(text[0])
    )


def _escaped(text: str, quote: str) -> str:
    visible = _is_visible(text)
    spellings = (
        "\\" + c if c in ("\\", quote) else c if visible or " " <= c <= "~" else f"\\u{{{ord(c):x}}}" for c in text
    )
    return quote + "".join(spellings) + quote


def _name_text(name: str, *, backquoted: bool = False) -> str:
    plain = re.fullmatch(_PLAIN_NAME, name) and "->" not in name and name not in ("ε", "ϵ", "𝜀", "𝜖")
    return name if plain and _is_visible(name) and not backquoted else _escaped(name, "`")


def _word_text(word: str) -> str:
    quote = '"' if "'" in word else "'"
    return quote + word + quote if _is_visible(word) and quote not in word else "$" + _escaped(word, "'")


class Rule(NamedTuple):
    """In a pushdown automaton, each side ends in a state."""

    left: tuple[str, ...]
    right: tuple[Token, ...]
    weight: Fraction
    weight_text: str


def _rule(tokens: list[Token]) -> Rule:
    arrow, written = tokens.index(Token("->", "->")), tokens[-1].text
    weight, (above, _, below) = fraction(written), written.partition("/")
    is_reduced = not below or (below[0] != "0" and weight.denominator == _integer(below) != 1)
    require(is_reduced and (above == "0" or above[0] != "0"), f"the weight {written[:30]} is not in its lowest terms")
    right = tuple(token for token in tokens[arrow + 1 : -1] if token.kind != ",")
    return Rule(tuple(_texts(tokens[:arrow], "n")), right, weight, written)


class Node(NamedTuple):
    """`kind` is "node", "foot" or "substitution"."""

    kind: str
    label: str
    site: str | None


class Tree:
    """An elementary tree: its nodes from left to right, its number of words, and its text as exact prints it."""

    def __init__(self, tokens: list[Token]) -> None:
        self.nodes: list[Node] = []
        self.words = len(_texts(tokens, "t"))
        shape, pieces, k, depth = _shape(tokens), [], 0, 0
        require("->" not in shape and "%start" not in shape, "a tree has stray punctuation")
        for part in re.findall(r"\(n(?::n)?|n\*|n:n|.", shape):
            require(depth > 0 if k else len(part) > 1, "a definition must hold exactly one tree")
            if len(part) > 1:
                label, *site = _texts(tokens[k : k + len(part)], "n")
                kind = "node" if part[0] == "(" else "substitution" if site else "foot"
                self.nodes.append(Node(kind, label, site[0] if site else None))
                caption = ":".join(map(_name_text, [label, *site]))
                pieces.append(" " + "(" * (kind == "node") + caption + "*" * (kind == "foot"))
            else:
                require(part in ("t", ")"), "a leaf must be a word, a foot or a site")
                pieces.append(")" if part == ")" else " " + _word_text(tokens[k].text))
            k, depth = k + len(part), depth + (part[0] == "(") - (part == ")")
        require(self.nodes and depth == 0, "a tree is not closed")
        self.text, self.label = "".join(pieces)[1:], self.nodes[0].label
        self.sites = [node.site for node in self.nodes if node.site is not None]
        feet = [node.label for node in self.nodes if node.kind == "foot"]
        require(feet in ([], [self.label]), "a tree may have one foot, with the label of its root")
        self.is_auxiliary = bool(feet)


class Source:
    """A well-formed model, from the one text that `str(model)` gives for it. `format` is pcfg, pfa, ppda or ptag."""

    def __init__(self, text: object) -> None:
        if not isinstance(text, str):
            raise Rejected("the model must be a text")
        lines = [_tokens(line) for line in text.removeprefix("%format pfa\n").split("\n")]
        start = _texts(lines.pop(0), "n") if _shape(lines[0]) in ("%startn", "%startn,n") else []
        definitions = [line for line in lines if _shape(line[:2]) == "n="]
        self.trees = {line[0].text: Tree(line[2:]) for line in definitions}
        require(len(self.trees) == len(definitions), "a tree is defined twice")
        self.format = "ppda" if len(start) == 2 else "ptag" if self.trees else "pcfg"
        if self.format == "pcfg" and text.startswith("%format pfa\n"):
            self.format = "pfa"
        self.rules: list[Rule] = []
        for line in lines[len(definitions) :]:
            shown = " ".join(token.text for token in line[:10])[:40]
            require(re.fullmatch(_RULE_SHAPES[self.format], _shape(line)), f"{shown!r} is no {self.format} rule")
            self.rules.append(_rule(line))
        require(len({(rule.left, rule.right) for rule in self.rules}) == len(self.rules), "a rule is listed twice")
        require(start or self.rules, "the model has no start")
        self.start = tuple(start) or self.rules[0].left
        self._defined = {rule.left for rule in self.rules}
        if self.format == "ptag":
            self._check_sites()
        else:
            require(not self.rules or self.start in self._defined, "the start has no rules")
        for given, printed in zip_longest(text.split("\n"), self._lines()):
            require(given == printed, f"the model has {given!r:.60} where exact writes {printed!r:.60}")

    def _check_sites(self) -> None:
        [start], sites = self.start, dict[str, Node]()
        require("nil" not in self.trees, "nil cannot name a tree")
        for node in (node for tree in self.trees.values() for node in tree.nodes):
            if node.site is not None:
                require(sites.setdefault(node.site, node) == node, "a site names two different kinds of node")
                require(node.site not in self.trees, "a name is both a tree and a site")
        if start in self.trees:
            require(not self.trees[start].is_auxiliary, "the start is an auxiliary tree")
        else:
            require(start not in sites or sites[start].kind != "node", "the start is a site for adjunction")
        choosers = {(name,) for name in (start, *sites) if name not in self.trees}
        require(self._defined == choosers, "the sites, and a start that is no tree, must be just the names with rules")
        for rule in self.rules:
            site, choice = sites.get(rule.left[0]), rule.right[0].text
            adjoins, tree = site is not None and site.kind == "node", self.trees.get(choice)
            if tree is None:
                fits = adjoins and choice == "nil"
            else:
                fits = tree.is_auxiliary == adjoins and (site is None or site.label == tree.label)
            require(fits, f"{rule.left[0][:40]!r} cannot choose {choice[:40]!r}")

    def _lines(self) -> Iterator[str]:
        is_rewriting = self.format in ("pcfg", "pfa")

        def spelled(symbol: Token) -> str:
            if symbol.kind == "t":
                return _word_text(symbol.text)
            return _name_text(symbol.text, backquoted=is_rewriting and (symbol.text,) not in self._defined)

        if self.format == "pfa":
            yield "%format pfa"
        if not (is_rewriting and self.rules and self.rules[0].left == self.start):
            is_empty = not self.rules and self.format != "ptag"
            yield "%start " + ", ".join(_name_text(name, backquoted=is_empty) for name in self.start)
        if self.format == "ptag":
            yield from (f"{_name_text(name)} = {tree.text}" for name, tree in self.trees.items())
        for rule in self.rules:
            right = list(map(spelled, rule.right))
            if self.format == "ppda":
                gap = " " * (_shape(rule.right) == "tn")
                right = [f"{' '.join(right[:-1])}{gap}, {right[-1]}"]
            yield " ".join([", ".join(map(_name_text, rule.left)), "->", *right, f"[{rule.weight_text}]"])


class Term(NamedTuple):
    weight: Fraction
    factors: tuple[int, ...]
    words: int
    rule: int | None


Equations = list[list[Term]]
# A state with the stack symbols to pop; and that with the state in which it ends.
Task = tuple[str, tuple[str, ...]]
Triple = tuple[Task, str]


class Model:
    """The equations of a model's text. `rows` has the weights of each reachable row."""

    def __init__(self, text: object) -> None:
        source = Source(text)
        self.rules, self.is_pushdown = source.rules, source.format == "ppda"
        self.names: dict[str | Triple | None, int] = {}
        self.equations: Equations = []
        if self.is_pushdown:
            self._triples(*source.start)
        else:
            self._rewriting(source.start[0], source.trees)

    def _unknown(self, name: str | Triple | None) -> int:
        if name not in self.names:
            self.names[name] = len(self.equations)
            self.equations.append([])
        return self.names[name]

    def _rewriting(self, start: str, trees: dict[str, Tree]) -> None:
        def term(weight: Fraction, right: Sequence[Token], rule: int | None) -> Term:
            names, words = _texts(right, "n"), len(_texts(right, "t"))
            if trees:
                names, words = ([], 0) if names == ["nil"] else (trees[names[0]].sites, trees[names[0]].words)
            return Term(weight, tuple(map(self._unknown, names)), words, rule)

        self.start = self._unknown(start)
        if start in trees:
            self.equations[self.start].append(term(Fraction(1), [Token("n", start)], None))
        for k, ([left], right, weight, _) in enumerate(self.rules):
            if weight:
                self.equations[self._unknown(left)].append(term(weight, right, k))
        reached = reach(self.equations, self.start)
        self.rows = [[term.weight for term in self.equations[i]] for i in reached]

    def _triples(self, top: str, state: str) -> None:
        """An unknown is a task, which is a state and stack symbols to pop, with a state in which the task ends."""
        moves: dict[Task, list[tuple[Fraction, Task, int, int]]] = {}
        for k, ([symbol, source], right, weight, _) in enumerate(self.rules):
            *pushed, target = _texts(right, "n")
            if weight:
                move = weight, (target, tuple(pushed)), len(_texts(right, "t")), k
                moves.setdefault((source, (symbol,)), []).append(move)
        ends: dict[Task, dict[str, None]] = {(state, (top,)): {}}

        def ends_of(task: Task) -> list[str]:
            return list(ends.setdefault(task, {})) if task[1] else [task[0]]

        def ways(task: Task) -> Iterable[tuple[Fraction, list[Triple], Task, int, int | None]]:
            """A weight, the subtasks to finish first with their ends, and the subtask that is left."""
            source, stack = task
            if len(stack) == 1:
                return [(weight, [], rest, words, k) for weight, rest, words, k in moves.get(task, ())]
            first = (source, stack[-1:])
            return [(Fraction(1), [(first, end)], (end, stack[:-1]), 0, None) for end in ends_of(first)]

        size = 0
        while size != (size := sum(1 + len(found) for found in ends.values())):
            for task in list(ends):
                ends[task].update({end: None for _, _, rest, _, _ in ways(task) for end in ends_of(rest)})
        self.start, self.tasks = self._unknown(None), {task: list(ways(task)) for task in ends}
        self.equations[0] += [
            Term(Fraction(1), (self._unknown(((state, (top,)), end)),), 0, None) for end in ends_of((state, (top,)))
        ]
        for task, options in self.tasks.items():
            for weight, done, rest, words, rule in options:
                # As in the textbook construction, a move's rule names the top pushed symbol itself.
                splits = [way[1:3] for way in ways(rest)] if len(rest[1]) > 1 and not done else [(done, rest)]
                for first, last, end in [(*split, end) for split in splits for end in ends_of(split[1])]:
                    factors = tuple(map(self._unknown, first + [(last, end)] * bool(last[1])))
                    self.equations[self._unknown((task, end))].append(Term(weight, factors, words, rule))
        self.rows = [[move[0] for move in moves.get(task, ())] for task in ends if len(task[1]) == 1]

    def escape_matrix(self, x: Sequence[Number]) -> Matrix:
        """In a proper pushdown automaton, the probabilities d that tasks never end satisfy d = Bd. This is B."""
        index = {task: k for k, task in enumerate(self.tasks)}
        rows: Matrix = [{index[task[0], task[1][-1:]]: Fraction(1)} if len(task[1]) > 1 else {} for task in index]
        for row, options in zip(rows, self.tasks.values()):
            for weight, done, rest, _, _ in options:
                if rest[1]:
                    row[index[rest]] = row.get(index[rest], 0) + times(
                        [weight, *(x[self.names[part]] for part in done)]
                    )
        return rows


def times(values: Sequence[Number]) -> Number:
    return 0 if 0 in values else inf if inf in values else prod(values)


def add(values: Iterable[Number]) -> Number:
    terms = list(values)
    return inf if inf in terms else sum(terms)


def image(row: list[Term], x: Point) -> Number:
    return add(times([term.weight, *(x[j] for j in term.factors if x[j] != 1)]) for term in row)


def jacobian(equations: Equations, x: Point, members: Sequence[int]) -> Matrix:
    """Its rows and columns for `members`, numbered in their order."""
    position = {member: k for k, member in enumerate(members)}
    rows: Matrix = [{} for _ in members]
    for row, i in zip(rows, members):
        for weight, factors, _, _ in equations[i]:
            others = [(k, x[j]) for k, j in enumerate(factors) if x[j] != 1]
            for k, j in enumerate(factors):
                if j in position:
                    slope = times([weight, *(value for place, value in others if place != k)])
                    row[position[j]] = add([row.get(position[j], 0), slope])
    return rows


def apply(rows: Matrix, vector: Sequence[Number]) -> list[Number]:
    require(not any(inf in row.values() for row in rows) and inf not in vector, "a matrix or vector is infinite")
    require(len(vector) == len(rows), "a vector has the wrong length")
    return [sum(entry * vector[j] for j, entry in row.items()) for row in rows]


def ratios(rows: Matrix, witness: object) -> list[Number]:
    vector = numbers(witness)
    require(all(vector), "a vector is not positive")
    return [above / below for above, below in zip(apply(rows, vector), vector)]


def reach(equations: Equations, start: int) -> list[int]:
    found, seen = [start], {start}
    for i in found:
        fresh = sorted({j for term in equations[i] for j in term.factors} - seen)
        seen.update(fresh)
        found += fresh
    return found


def productive_part(equations: Equations) -> Equations:
    """Without the terms that are zero in the least solution."""
    users: list[set[int]] = [set() for _ in equations]
    for i, row in enumerate(equations):
        for j in (j for term in row for j in term.factors):
            users[j].add(i)
    alive, pending = set[int](), set(range(len(equations)))
    while pending:
        i = pending.pop()
        if i not in alive and any(alive.issuperset(term.factors) for term in equations[i]):
            alive.add(i)
            pending |= users[i]
    return [[term for term in row if alive.issuperset(term.factors)] for row in equations]


def components(equations: Equations, roots: Iterable[int]) -> list[list[int]]:
    """The strongly connected components that the roots reach, each sorted and after those it needs (Gabow)."""
    depth: dict[int, float] = {}
    found, path, bounds = [], list[int](), list[int]()
    stack = [(root, True) for root in sorted(roots, reverse=True)]
    while stack:
        i, entering = stack.pop()
        if not entering:
            if bounds[-1] == depth[i]:
                members, path[bounds.pop() :] = path[int(depth[i]) :], []
                depth.update(dict.fromkeys(members, inf))
                found.append(sorted(members))
        elif i in depth:
            while bounds and bounds[-1] > depth[i]:
                bounds.pop()
        else:
            depth[i] = len(path)
            bounds.append(len(path))
            path.append(i)
            stack += [(i, False), *((j, True) for j in sorted({j for term in equations[i] for j in term.factors}))]
    return found


def is_cyclic(equations: Equations, members: list[int]) -> bool:
    return len(members) > 1 or any(members[0] in term.factors for term in equations[members[0]])


def check_masses(
    equations: Equations, roots: Iterable[int], witnesses: Mapping[str, Json]
) -> tuple[list[Number], list[Number]]:
    lower, upper = numbers(witnesses["lower"]), numbers(witnesses["upper"])
    require(len(lower) == len(upper) == len(equations), "the bounds do not fit the model")
    require(all(image(row, upper) <= bound for row, bound in zip(equations, upper)), "the upper bounds fail f(u) ≤ u")
    finite, divergent = {}, {}
    for members in components(equations, roots):
        if not is_cyclic(equations, members):
            require(lower[members[0]] <= image(equations[members[0]], lower), "a lower bound fails l ≤ f(l)")
        elif all(lower[i] != inf for i in members):
            finite[str(members[0])] = members
        else:
            # A component that needs an infinite mass is infinite too, and has no witness.
            needed = {j for i in members for term in equations[i] for j in term.factors}.difference(members)
            if all(lower[j] != inf for j in needed):
                divergent[str(members[0])] = members, {j: lower[j] for j in needed}
    for key, vector in fields(witnesses["least"], "'least'", finite).items():
        members = finite[key]
        require(all(0 < lower[i] <= image(equations[i], lower) for i in members), "a lower bound fails 0 < l ≤ f(l)")
        growth = ratios(jacobian(equations, lower, members), vector)
        require(max(growth) <= 1, "a lower bound is not shown to be below the least fixed point")
    for key, witness in fields(witnesses["divergence"], "'divergence'", divergent).items():
        _check_divergence(equations, *divergent[key], witness)
    return lower, upper


def _check_divergence(equations: Equations, members: list[int], below: dict[int, Number], given: object) -> None:
    witness = fields(given, "a witness of divergence", ("steps", "growth"))
    x = below | dict.fromkeys(members, 0)
    for entry in array(witness["steps"]):
        step = fields(entry, "a step", ("point", "vector"))
        point = dict(zip(members, numbers(step["point"]), strict=True))
        require(inf not in point.values(), "a step is infinite")
        if step["vector"] is not None:
            rows, moves = jacobian(equations, x, members), [point[i] - x[i] for i in members]
            require(max(ratios(rows, step["vector"])) < 1, "a Newton step starts where the Jacobian is not contracting")
            allowed = [image(equations[i], x) + change for i, change in zip(members, apply(rows, moves))]
            require(all(point[i] <= most for i, most in zip(members, allowed)), "a Newton step goes too far")
        while point:
            proved = [i for i in point if step["vector"] is not None or point[i] <= image(equations[i], x)]
            require(proved, "a step goes beyond f")
            for i in proved:
                x[i] = max(x[i], point.pop(i))
    growth = numbers(witness["growth"])
    require(
        all(a >= b for a, b in zip(apply(transposed(jacobian(equations, x, members)), growth), growth)), "yJ ≥ y fails"
    )
    require(sum(y * (image(equations[i], x) - x[i]) for y, i in zip(growth, members)) > 0, "y·(f(l) − l) > 0 fails")


def transposed(rows: Matrix) -> Matrix:
    columns: Matrix = [{} for _ in rows]
    for i, row in enumerate(rows):
        for j, entry in row.items():
            columns[j][i] = entry
    return columns


def proved_claims(model: Model, given: object) -> dict[str, Json]:
    """Everything that the witnesses prove; None for what they leave open."""
    witnesses = fields(given, "the witnesses", WITNESSES)
    alive, size = productive_part(model.equations), len(model.equations)
    useful = reach(alive, model.start)
    lower, upper = check_masses(alive, range(size) if model.is_pushdown else [model.start], witnesses)
    proved: dict[str, Json] = dict.fromkeys(CLAIMS)
    proved["proper"] = all(sum(row) == 1 for row in model.rows)
    low, high = lower[model.start], upper[model.start]
    if witnesses["halting"] is not None:
        require(model.is_pushdown and proved["proper"], "only a proper pushdown automaton has a witness of halting")
        require(max(ratios(model.escape_matrix(upper), witnesses["halting"])) < 1, "the witness of halting fails")
        low = high = Fraction(1)
    proved["partition"] = [low, high]
    proved["consistent"] = True if low == high == 1 else False if high < 1 or low > 1 else None
    if witnesses["radius"] is not None:
        # A pushdown automaton's matrix is that of its renormalised grammar, which is similar to J(μ).
        points = (lower, upper) if model.is_pushdown else ([1] * size,)
        reached, signs = set(reach(model.equations, model.start)), [(-1, -1)]
        bounds: list[tuple[Number, Number]] = [(Fraction(0), Fraction(0))]
        parts = components(model.equations, [model.start] if model.is_pushdown else range(size))
        cyclic = {str(members[0]): members for members in parts if is_cyclic(model.equations, members)}
        for key, vector in fields(witnesses["radius"], "'radius'", cyclic).items():
            found = [ratios(jacobian(model.equations, x, cyclic[key]), vector) for x in points]
            below, above = min(found[0]), max(found[-1])
            bounds.append((below, above))
            if cyclic[key][0] in reached:
                signs.append(((below > 1) - (below < 1), (above > 1) - (above < 1)))
        proved["spectral_radius"] = [max(side) for side in zip(*bounds)]
        least, most = (max(side) for side in zip(*signs))
        proved["regime"] = ("critical", "supercritical", "subcritical")[least] if least == most else None
    if witnesses["outside"] is not None:
        require(all(lower[i] == upper[i] != inf for i in useful), "counts need exact, finite masses")
        outside = numbers(witnesses["outside"])
        flows = apply(transposed(jacobian(alive, lower, useful)), outside)
        require(all(o == flow + (k == 0) for k, (o, flow) in enumerate(zip(outside, flows))), "o = e + Jᵀo fails")
        counts: list[Number] = [Fraction(0)] * len(model.rules)
        length: Number = Fraction(0)
        for i, context in zip(useful, outside):
            for term in alive[i]:
                count = context * image([term], lower)
                length += count * term.words
                if term.rule is not None:
                    counts[term.rule] += count
        proved["expected_counts"], proved["expected_length"] = counts, length
    return proved


def verify(certificate: object) -> dict[str, Json]:
    """The claims, all proved, with their values as written. Raises `Rejected` or `Unreadable`."""
    if not isinstance(certificate, Mapping) or certificate.get("format") != FORMAT:
        raise Unreadable("this is not a certificate from `exact certify`")
    version = certificate.get("format_version", 0)
    require(type(version) is int, "the format version must be a whole number")
    if version != VERSION:
        stated = certificate.get("format_version")
        raise Unreadable(f"the format version is {stated!r}; this checker reads version {VERSION}")
    fields(certificate, "the certificate", ("format", "format_version", "model", "claims", "witnesses"))
    stated = fields(certificate["claims"], "the claims", CLAIMS, optional=True)
    claims = {name: claim for name, claim in stated.items() if claim is not None}
    require(claims, "there are no claims")
    try:
        proved = proved_claims(Model(certificate["model"]), certificate["witnesses"])
    except (KeyError, IndexError, TypeError, ValueError, OverflowError) as error:
        raise Rejected(f"the certificate is malformed, or does not fit its model ({error!r:.80})") from None
    for name, claim in claims.items():
        if name in ("proper", "consistent", "regime"):
            agrees = type(claim) is type(proved[name]) and claim == proved[name]
        else:
            agrees = (number(claim) if name == "expected_length" else numbers(claim)) == proved[name]
        require(agrees, f"the claim {name!r} is not what the witnesses prove")
    return claims


def unique_keys(pairs: list[tuple[str, Json]]) -> dict[str, Json]:
    """A JSON object. Of two values for one key, a person may read the first where a program reads the last."""
    found: dict[str, Json] = {}
    for key, value in pairs:
        require(key not in found, f"the key {key[:40]!r} occurs twice")
        found[key] = value
    return found


def _shortened(fraction: str, rounding: str) -> str:
    if len(fraction) <= _LONGEST_SHOWN:
        return fraction
    above, _, below = fraction.partition("/")
    context = decimal.Context(prec=15, rounding=rounding, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    return str(context.divide(decimal.Decimal(above), decimal.Decimal(below or 1))).lower()


def _value_text(fraction: str) -> str:
    return "about " * (len(fraction) > _LONGEST_SHOWN) + _shortened(fraction, decimal.ROUND_HALF_EVEN)


def _claim_text(name: str, claim: Json) -> str:
    if name in ("proper", "consistent", "regime"):
        return str(claim).lower()
    if name == "expected_length":
        return _value_text(claim)
    if name == "expected_counts":
        more = f" and {len(claim) - _COUNTS_SHOWN:,} more" if len(claim) > _COUNTS_SHOWN else ""
        return (", ".join(map(_value_text, claim[:_COUNTS_SHOWN])) or "none") + more
    low, high = claim
    if low == high:
        return _value_text(low)
    return f"between {_shortened(low, decimal.ROUND_FLOOR)} and {_shortened(high, decimal.ROUND_CEILING)}"


def report(claims: Mapping[str, Json]) -> str:
    """Proved claims with their values. Long fractions become decimals, and bounds are rounded outwards."""
    return "\n".join(["verified:", *(f"  {name}: {_claim_text(name, claim)}" for name, claim in claims.items())])


def main(arguments: list[str]) -> int:
    try:
        if len(arguments) != 1:
            raise Unreadable("usage: python checker.py CERTIFICATE.json")
        with open(arguments[0], "rb") as file:
            print(report(verify(json.load(file, object_pairs_hook=unique_keys))))
    except Rejected as error:
        print(f"rejected: {error}".encode("ascii", "backslashreplace").decode())
        return 1
    except (Unreadable, OSError, ValueError, RecursionError) as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
