import numpy as np
import pytest
from click.testing import CliRunner

from exact import ModelError, parse, plot
from exact.cli.study import study

FREE = parse("S -> S S [p] | 'a' [q]")
TERNARY = parse("S -> S S S [a] | S S [b] | 'x' [1 - a - b]")


@pytest.fixture(autouse=True)
def few_cells(monkeypatch):
    monkeypatch.setattr("exact.studies.plots._CELLS", 12)
    monkeypatch.setattr("exact.studies.plots._SOLVED_CELLS", 6)


def cells(figure):
    """The centres of the cells, their values, and the names in the legend."""
    image = figure.axes[0].images[0]
    values, (left, right, bottom, top) = image.get_array(), image.get_extent()
    steps = (np.arange(len(values)) + 0.5) / len(values)
    names = [text.get_text() for legend in figure.legends for text in legend.texts]
    return *np.meshgrid(left + (right - left) * steps, bottom + (top - bottom) * steps), values, names


def test_the_mass_of_two_parameters():
    figure = plot(FREE, "partition", ranges={"q": (-0.5, 1)})
    p, q, mass, names = cells(figure)
    finite = (q > 0) & (4 * p * q <= 1)
    assert (mass.mask == ~finite).all() and figure.axes[1].get_ylabel() == "partition"
    p, q = p[finite], q[finite]
    assert mass.compressed() == pytest.approx((1 - np.sqrt(1 - 4 * p * q)) / (2 * p))
    assert names == ["out of range", "infinite", "consistency boundary"]


def test_options_reach_the_quantity():
    p, q, values, _ = cells(plot(FREE, "probability", words="a a"))
    assert values.filled(np.nan) == pytest.approx(p * q * q)
    p, q, values, _ = cells(plot(FREE, "expected_length", conditional=True, ranges={"p": (0, 0.2)}))
    assert values.filled(np.nan) == pytest.approx((1 + 1 / np.sqrt(1 - 4 * p * q)) / 2)


def test_a_quantity_with_no_closed_form():
    p, q, mass, _ = cells(plot(parse("S -> S S S S S [p] | 'a' [q]"), "partition", ranges={"q": (0, 0.5)}))
    mass = mass.filled(np.nan)
    assert mass == pytest.approx(p * mass**5 + q) and (5 * p * mass**4 < 1).all()


def test_the_phase_diagram_by_name():
    [named], [default] = plot(TERNARY, "consistent").axes, plot(TERNARY).axes
    assert (named.images[0].get_array() == default.images[0].get_array()).all()


@pytest.mark.parametrize("quantity", ["inside", "regime"])
def test_only_numbers_have_a_colour_map(quantity):
    with pytest.raises(ModelError, match="not one number"):
        plot(FREE, quantity)


@pytest.mark.parametrize(("flags", "shown"), [([], "inconsistent"), (["-q", "partition"], "consistency boundary")])
def test_the_command_draws_phases_unless_a_quantity_is_named(tmp_path, flags, shown):
    (tmp_path / "g.pcfg").write_text("S -> S S [p*q] | 'a' [1 - p*q]")
    CliRunner().invoke(study, [str(tmp_path / "g.pcfg"), "--plot", str(tmp_path / "g.svg"), *flags])
    assert shown in (tmp_path / "g.svg").read_text()


def test_only_the_subcritical_regime_is_drawn(tmp_path, monkeypatch):
    text = "S -> S S [p] | 'a' [1 - p]"
    axes = plot(parse(text), "partition", subcritical=True, ranges={"p": (0, 1)}).axes[0]
    assert max(max(line.get_xdata()) for line in axes.lines) == 0.5
    # The mean number of children is 3a + 2b.
    a, b, mass, names = cells(plot(TERNARY, "partition", subcritical=True))
    assert (mass.mask == (3 * a + 2 * b > 1)).all() and "not subcritical" in names
    a, b, phases, _ = cells(plot(TERNARY, subcritical=True))
    assert (phases[(3 * a + 2 * b > 1.01) & (a + b < 0.99)] == 3).all() and (phases[3 * a + 2 * b < 0.99] == 2).all()
    asked = {}
    monkeypatch.setattr("exact.cli.study.plot", lambda *_, **options: asked.update(options))
    (tmp_path / "f.pcfg").write_text(text)
    CliRunner().invoke(study, [str(tmp_path / "f.pcfg"), "--subcritical", "--plot", str(tmp_path / "f.png")])
    assert asked["subcritical"] is True
