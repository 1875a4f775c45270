from exact.progress import announce, listening


def test_only_the_innermost_listener_hears():
    outer, inner = [], []
    with listening(lambda *stage: outer.append(stage)):
        with listening(lambda *stage: inner.append(stage)):
            announce("rows", 1, 2)
        announce("solving")
    announce("unheard")
    assert (inner, outer) == ([("rows", 1, 2)], [("solving", 0, None)])
