"""Values and tables in LaTeX."""

from collections.abc import Sequence

import sympy

_LATEX_ESCAPES = {c: "\\" + c for c in "&%$#_{}"} | {
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "\\": r"\textbackslash{}",
}


def latex_text(words: str) -> str:
    return r"\text{" + "".join(_LATEX_ESCAPES.get(character, character) for character in words) + "}"


def latex_table(rows: Sequence[tuple[str, str | sympy.Basic]]) -> str:
    """An `align*` with one named value on each line."""

    def shown(value: str | sympy.Basic) -> str:
        if isinstance(value, str):
            return latex_text(value)
        # SymPy would turn a parameter such as a__b or x_ into broken subscripts.
        names = {s: latex_text(s.name) for s in value.free_symbols if "__" in s.name or "_" in (s.name[0], s.name[-1])}
        return str(sympy.latex(value, symbol_names=names, order="none" if len(value.args) > 50 else None))

    signs = [":" if isinstance(value, str) or not isinstance(value, sympy.Expr) else "=" for _, value in rows]
    lines = [f"{latex_text(name)} &{sign} {shown(value)}" for (name, value), sign in zip(rows, signs)]
    return "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"
