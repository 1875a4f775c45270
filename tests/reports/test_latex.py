def test_values_are_fractions_in_an_aligned_table(command):
    # The spectral radius is twice the weight of branching.
    out = command("analyze g --latex", g="S -> S S [1/5] | 'a' [4/5]")[1]
    assert r"\frac{2}{5}" in out and out.index(r"\begin{align*}") < out.index(r"\end{align*}")


def test_no_character_of_a_name_is_a_command(command):
    assert r"a\&b\#c" in command("analyze g --latex", g="`a&b#c` -> `a&b#c` `a&b#c` [2/3] | 'a' [1/3]")[1]
