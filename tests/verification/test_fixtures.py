import json
from importlib.resources import files

import jsonschema
import mpmath
import pytest

from exact import fixtures, parse, testing
from tests.known import ABCD, COUNTER, DEGREE_SEVEN, PARITY, G, binary

SCHEMA = json.loads(files("exact.verification").joinpath("fixtures.schema.json").read_text())


def test_documents_follow_the_schema_and_hold():
    document = fixtures(
        [G, binary(1, 1), binary("1/2", "1/2"), parse("S -> S [1]"), DEGREE_SEVEN, PARITY, COUNTER, ABCD], shortest=2
    )
    jsonschema.validate(json.loads(json.dumps(document, allow_nan=False)), SCHEMA)
    assert testing.stale_fixtures(document) == []
    assert document["fixtures"][2]["values"]["expected_length"] == {
        "exact": "oo",
        "decimal": "inf",
        "float": "inf",
        "log": "inf",
    }
    assert ["".join(row["words"]) for row in document["fixtures"][-1]["strings"]] == ["abcd", "aabbccdd"]


def test_floats_are_correctly_rounded():
    values = {fixture.quantity: fixture.value for fixture in testing.load_fixtures(fixtures(G, strings=["a a"]))}
    with mpmath.workdps(50):
        assert values["entropy"] == float(3 * mpmath.log(3, 2) - 2)
    assert (values["probability"], values["prefix_probability"]) == (4 / 27, 1 / 3)


@pytest.mark.parametrize(
    ("field", "value", "stale"), [("float", 2.5, 1), ("exact", "3", 1), ("exact", "4/2", 0), ("decimal", "2.1", 1)]
)
def test_stale_values_are_found(field, value, stale):
    document = fixtures(G)
    document["fixtures"][0]["values"]["expected_length"][field] = value
    assert len(testing.stale_fixtures(document)) == stale
