import exact
from exact import parse


def test_trim_cleans_a_dirty_grammar():
    clean = "t1 = (S:s 'a')\ns -> nil [1/2]\n"
    dirty = parse(clean + "loop = (S:again S*)\nspare = (S S* 'b')\ns -> loop [1/2]\nagain -> loop [1]")
    assert exact.trim(dirty) == parse(clean)
