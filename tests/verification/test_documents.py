import pytest

from exact import FormatError
from exact.verification.documents import json_text, load

DOCUMENT = {"format": "exact-test", "format_version": 1, "name": "é"}


def test_a_document_is_ascii_and_reads_back(tmp_path):
    (tmp_path / "d.json").write_text(json_text(DOCUMENT), encoding="ascii")
    assert load(tmp_path / "d.json", "exact-test", 2) == DOCUMENT


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"format": "other"}, "lacks"), ({"format_version": 3}, "upgrade"), ({"format_version": True}, "not valid")],
)
def test_other_kinds_and_versions_are_refused(change, cause):
    with pytest.raises(FormatError, match=cause):
        load(DOCUMENT | change, "exact-test", 2)
