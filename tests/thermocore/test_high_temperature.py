"""Cp beyond the end of a table."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from thermocore.constants import SECOND_RADIATION_CONSTANT, R
from thermocore.einstein import EinsteinSum
from thermocore.high_temperature import ToClassicalLimit, classical_limit
from thermocore.polynomials import Cubic


def test_classical_limits():
    assert classical_limit({"Ar": 1}) == 2.5 * R
    assert classical_limit({"N": 2}) == 4.5 * R
    assert classical_limit({"C": 1, "O": 2}, linear=True) == 7.5 * R
    assert classical_limit({"C": 2, "H": 6}, rotors=1) == 21.5 * R


@pytest.mark.parametrize(
    "wavenumbers",
    [
        [2917, 1534, 1534, 3019, 3019, 3019, 1306, 1306, 1306],  # methane
        [459, 217, 217, 776, 776, 776, 314, 314, 314],  # carbon tetrachloride
    ],
)
def test_the_tail_follows_harmonic_oscillators(wavenumbers):
    thetas = tuple(SECOND_RADIATION_CONSTANT * w for w in wavenumbers)
    exact = EinsteinSum(thetas, R * np.array([4.0] + [1.0] * 9), 0.0, 0.0, 200.0, 1000.0)
    T = np.linspace(1000, 6000, 50)
    assert ToClassicalLimit(exact, 13 * R).cp(T) == pytest.approx(exact.cp(T), rel=0.025)


@given(cp=st.floats(20, 200), slope=st.floats(-0.01, 0.1), T=st.floats(300, 20_000))
def test_smooth_consistent_and_bounded_whatever_the_model(cp, slope, T):
    line = Cubic((298.15, 1000.0), np.array([[cp - 1000 * slope, slope, 0, 0, -5e4, 200]]))
    model = ToClassicalLimit(line, 150.0)
    near = np.array([999.0, 1000.0, 1000.001])
    for quantity in ("cp", "h", "s"):
        assert getattr(model, quantity)(near) == pytest.approx(getattr(line, quantity)(near))
    assert np.diff(model.cp(near))[1] / 0.001 == pytest.approx(slope, abs=1e-4)
    around, here = np.array([T - 0.01, T + 0.01]), model.cp(np.asarray(T))
    assert np.diff(model.h(around))[0] / 0.02 == pytest.approx(here, abs=1e-4)
    assert np.diff(model.s(around))[0] / 0.02 * T == pytest.approx(here, abs=1e-4)
    assert model.cp(np.asarray(1e7)) == pytest.approx(150.0, abs=1e-3)
