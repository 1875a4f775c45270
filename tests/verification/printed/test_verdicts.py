from exact.verification.printed.verdicts import Verdict, worst


def test_the_order_of_badness():
    order = ["exact", "rounded", "undecided", "wrong"]
    assert [worst(map(Verdict, order[:k])).status for k in range(5)] == ["exact", *order]


def test_the_first_reason_is_kept():
    assert worst([Verdict("wrong"), Verdict("wrong", "first"), Verdict("wrong", "second")]).reason == "first"
