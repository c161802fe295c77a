import numpy as np
import pytest
from ase.build import molecule
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from statmech.geometry import Geometry
from statmech.point_group import point_group
from thermocore.errors import SpeciesError

# Textbook point groups and symmetry numbers of ASE's G2 geometries
KNOWN = {
    "N2": ("Dinfh", 2),
    "C2H2": ("Dinfh", 2),
    "N2O": ("Cinfv", 1),
    "H2O": ("C2v", 2),
    "NH3": ("C3v", 3),
    "CH4": ("Td", 12),
    "BF3": ("D3h", 6),
    "C2H4": ("D2h", 4),
    "C2H6": ("D3d", 6),
    "C3H4_D2d": ("D2d", 4),
    "C6H6": ("D6h", 12),
    "butadiene": ("C2h", 2),
    "CH3OH": ("Cs", 1),
    "H2O2": ("C2", 2),
    "C60": ("Ih", 60),
}


def geometry(name, masses=None):
    atoms = molecule(name)
    return Geometry.of(atoms.get_chemical_symbols(), atoms.positions, masses)


@pytest.mark.parametrize("name", KNOWN)
def test_known_molecules(name):
    group = point_group(geometry(name))
    assert (group.name, group.symmetry_number, group.chiral) == (*KNOWN[name], name == "H2O2")


@given(name=st.sampled_from(sorted(set(KNOWN) - {"C60"})), seed=st.integers(0, 2**32 - 1))
def test_noise_orientation_and_atom_order_change_nothing(name, seed):
    rng, clean = np.random.default_rng(seed), geometry(name)
    order = rng.permutation(len(clean))
    moved = Rotation.from_quat(rng.normal(size=4)).apply(clean.positions[order]) + 7
    moved += rng.uniform(-0.007, 0.007, moved.shape)
    assert point_group(Geometry.of([clean.symbols[i] for i in order], moved)) == point_group(clean)


@pytest.mark.parametrize(
    ("masses", "name"),
    [([2, 1, 1, 1], "C3v"), ([2, 2, 1, 1], "C2v"), ([3, 2, 1, 1], "Cs"), ([4, 3, 2, 1], "C1")],
)
def test_isotopes_lower_the_symmetry(masses, name):
    assert point_group(geometry("CH4", [12, *masses])).name == name


def turn(n, mirror=1):
    return Rotation.from_euler("z", 2 * np.pi / n).as_matrix() @ np.diag([1, 1, mirror])


CYCLE = np.roll(np.eye(3), 1, axis=0)


@pytest.mark.parametrize(
    ("generators", "name", "number", "chiral"),
    [
        ([-np.eye(3)], "Ci", 1, False),
        ([turn(4, -1)], "S4", 2, False),
        ([turn(6, -1)], "S6", 3, False),
        ([turn(3, -1)], "C3h", 3, False),
        ([turn(3), np.diag([1, -1, -1])], "D3", 6, True),
        ([turn(2), CYCLE], "T", 12, True),
        ([turn(2), CYCLE, -np.eye(3)], "Th", 12, False),
        ([turn(4), CYCLE, -np.eye(3)], "Oh", 24, False),
    ],
)
def test_rarer_groups_from_their_generators(generators, name, number, chiral):
    symbols, points = [], []
    for symbol, start in zip("CNO", [(1, 2.2, 3.7), (5, 1.3, -2), (-3, 7, 1.1)], strict=True):
        orbit = [np.array(start)]
        for point in orbit:
            for image in (each @ point for each in generators):
                if not any(np.allclose(image, known) for known in orbit):
                    orbit.append(image)
        symbols, points = symbols + [symbol] * len(orbit), points + orbit
    group = point_group(Geometry.of(symbols, points))
    assert (group.name, group.symmetry_number, group.chiral) == (name, number, chiral)


@pytest.mark.parametrize(("degrees", "linear"), [(180, True), (179, True), (172, False)])
def test_linearity_comes_from_the_geometry(degrees, linear):
    bend = np.radians(degrees)
    xyz = 1.16 * np.array([[1, 0, 0], [0, 0, 0], [np.cos(bend), np.sin(bend), 0]])
    assert Geometry.of("OCO", xyz).vibrations == 3 + linear


@pytest.mark.parametrize(
    ("symbols", "positions", "cause"),
    [
        (["H", "H"], [[0, 0, 0], [0, 0, 0]], "lie on each other"),
        (["Bq"], [[0, 0, 0]], "no element"),
        (["H"], [[0, 0, np.nan]], "finite"),
        (["H"] * 1001, np.zeros((1001, 3)), "1 to 1000"),
    ],
)
def test_impossible_geometries_are_refused(symbols, positions, cause):
    with pytest.raises(SpeciesError, match=cause):
        Geometry.of(symbols, positions)
