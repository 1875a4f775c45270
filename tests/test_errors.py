import pickle

from exact.errors import FormatError, ModelError


def test_a_format_error_keeps_its_place_in_a_pickle():
    error = pickle.loads(pickle.dumps(FormatError("no arrow", "g.pcfg", 3)))
    assert (str(error), error.source, error.line) == ("g.pcfg, line 3: no arrow", "g.pcfg", 3)
    assert str(FormatError("no arrow")) == "no arrow"


def test_a_model_error_keeps_its_witness_in_a_pickle():
    assert pickle.loads(pickle.dumps(ModelError("ambiguous", witness=("a",)))).witness == ("a",)
