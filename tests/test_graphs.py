from exact.graphs import components


def test_components_come_after_what_they_need():
    assert components([[1], [2, 0], [3], [2], []])[-1] in ([0, 1], [4])
    assert components([[k + 1] for k in range(50_000)] + [[]]) == [[k] for k in range(50_000, -1, -1)]
