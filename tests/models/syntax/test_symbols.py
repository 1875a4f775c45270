import pytest
from hypothesis import given
from hypothesis import strategies as st

import exact
from exact import parse
from tests.awkward import AWKWARD, models_named

names = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=4)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_names_survive_a_file(name, tmp_path):
    for model in models_named(name, "B"):
        exact.write(model, tmp_path / "model")
        assert exact.read(tmp_path / "model") == model


@given(names, names)
def test_any_name_survives(name, other):
    for model in models_named(name, other):
        assert parse(str(model)) == model
