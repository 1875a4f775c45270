"""Remove what no finite derivation uses."""

from exact.models.interface import AnyModel, require_model, trimmed


def trim(model: AnyModel) -> AnyModel:
    """The model without zero weights and without the rules, symbols and trees that no finite derivation uses.

    Every derivation keeps its weight, so rows may come to sum to less than 1.

    >>> print(trim(parse("S -> 'a' [1/2] | A [1/2] \\n A -> A [1] \\n B -> 'b' [1]")))
    S -> 'a' [1/2]
    """
    require_model(model)
    return trimmed(model)
