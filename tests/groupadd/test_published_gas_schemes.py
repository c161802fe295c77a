"""The benson and ritter-bozzelli schemes against their papers."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest

from groupadd.estimate import estimate_many, load_scheme
from groupadd.schemes.groups import Typed, standard_name
from groupadd.schemes.table import read_rows
from groupadd.structure import parse
from thermocore.constants import R
from thermocore.errors import InputError, SpeciesError

# The group sums (mode C) in Tables II and III of Seres (1981), model-transcribed.
EXAMPLES = Path(__file__).parent.parent / "data" / "seres-1981-examples.csv"
TABLE_II, *TABLE_III = csv.DictReader(EXAMPLES.read_text().splitlines())
TO_BAR = R * math.log(1.01325)
SCHEMES = ["benson", "ritter-bozzelli"]


def estimate(smiles, scheme="benson"):
    (species,) = estimate_many([smiles], scheme=scheme)
    if isinstance(species, SpeciesError):
        raise species
    return species


def counts(smiles):
    return {part.name: part.count for part in estimate(smiles).contributions}


@pytest.mark.parametrize("row", TABLE_III, ids=lambda row: row["compound"])
def test_table_iii(row):
    species = estimate(row["smiles"])
    T = np.linspace(298.15, 1000, 9)
    assert species.cp(T) == pytest.approx(np.polyval([float(row[k]) for k in "dcba"], T), abs=0.01)
    assert species.h_minus_h298(1000) / 1000 == pytest.approx(float(row["H_minus_H298"]), abs=0.06)
    if row["compound"] != "2-Methylpentane":  # its printed Cp and S do not follow from its cubic
        assert species.cp(1000) == pytest.approx(float(row["Cp"]), abs=0.1)
        assert species.s(1000) - TO_BAR == pytest.approx(float(row["S"]), abs=0.1)


def test_table_ii():
    species = estimate(TABLE_II["smiles"])
    methyls = 3 * (42.68 - 42.1747)  # Table II departs from Table I's value for methyl
    assert species.dHf298 / 1000 + methyls == pytest.approx(float(TABLE_II["dHf298"]), abs=0.01)
    assert pytest.approx(float(TABLE_II["S298"]), abs=0.02) == species.S298 - TO_BAR


def test_the_example_of_every_group_contains_it():
    rows = list(read_rows("benson.csv"))
    assert len(rows) == 189 + 1  # Table I, and the gauche term
    assert len(load_scheme("benson").terms) == len(rows) + 4  # and four more kinds of methyl
    for row in rows:
        if row["kind"] == "group":
            assert standard_name(row["name"]) in Typed(parse(row["smiles"])).groups().values()
        else:
            assert any(name.startswith(row["name"]) for name in counts(row["smiles"]))


@pytest.mark.parametrize(
    ("smiles", "term", "count"),
    [
        ("CCCC", "gauche", 0),
        ("CC(C)C(C)C", "gauche", 2),
        ("CC(C)CC(C)(C)C", "gauche", 3),
        ("CC(C)(C)C(C)(C)C", "gauche", 6),
        ("CC1CCCCC1", "gauche", 0),
        ("C/C=C\\C", "cis", 1),
        ("C/C=C/C", "cis", 0),
        ("CC=CC", "cis", 0),
        ("CC=C(C)C", "cis", 1),
        ("C/C=C(/C)CC", "cis", 1),
        ("CC(C)=C(C)C", "cis", 2),
        ("CC1=CCCC1", "cis", 0),
        ("Cc1ccccc1C", "ortho", 1),
        ("Cc1cccc(C)c1", "ortho", 0),
        ("Cc1c(C)c(C)c(C)c(C)c1C", "ortho", 6),
        ("Cc1cccc2ccccc12", "ortho", 0),
        ("C1CCCC1C1CCCC1", "cyclopentane ring (planar)", 2),
    ],
)
def test_corrections(smiles, term, count):
    assert counts(smiles).get(term, 0) == count


@pytest.mark.parametrize(
    ("smiles", "entropy", "tolerance"),
    [  # Seres, Zalotai and Márta (1977), at 1 atm
        ("CC", 229.49, 1.2),
        ("O", 188.74, 0.1),
        ("C=O", 218.78, 0.1),
        ("C1CCCC1", 292.88, 1.0),
        ("C1CCCCC1", 298.24, 2.1),
        ("CC1CCCCC1", 343.34, 0.5),
        ("C1CCSCC1", 323.26, 0.5),
        ("Sc1ccccc1", 336.85, 0.5),
        ("Fc1c(F)c(F)c(F)c(F)c1F", 383.21, 0.5),
    ],
)
def test_entropy_conventions(smiles, entropy, tolerance):
    assert pytest.approx(entropy, abs=tolerance) == estimate(smiles).S298 - TO_BAR


def test_spin_is_added_only_where_the_groups_lack_it():
    ethyl = 128.45 + 127.23 + R * math.log(2 / 6)
    allyl = 115.69 + 33.35 + 115.52 - R * math.log(2)
    assert pytest.approx(ethyl) == estimate("C[CH2]").S298 - TO_BAR
    assert pytest.approx(allyl) == estimate("C=C[CH2]").S298 - TO_BAR
    assert "too low" in estimate("C[CH2]").warnings[0]


def test_a_racemate_gains_r_ln_2():
    assert pytest.approx(5.763, abs=1e-3) == estimate("CCC(C)O").S298 - estimate("CC[C@H](C)O").S298


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("smiles", ["CCCc1ccc(CC)cc1", "CCCC1=CC=C(CC)C=C1"])
def test_a_benzene_ring_is_not_three_alkenes(smiles, scheme):
    assert estimate(smiles, scheme).dHf298 == pytest.approx(-45e3, abs=500)


def test_rows_that_the_paper_has_wrong():
    assert estimate("O").cp(800) == pytest.approx(38.7, abs=0.3)  # the printed cubic gives 46.9
    assert estimate("C=O").cp(500) == pytest.approx(43.7, abs=0.4)  # 54.6
    phenol = {part.name: part for part in estimate("Oc1ccccc1").contributions}
    assert phenol["O-(Cb)(H)"].Cp298 == pytest.approx(17.99, abs=0.1)  # 3.3
    assert estimate("CN=NC").dHf298 == pytest.approx(2 * (113.0e3 - 42.17e3))  # 188 kJ/mol
    assert set(estimate("CC(C)C(=O)[O]").missing) == {"S298", "Cp298"}


def test_one_missing_value_leaves_the_others():
    species = estimate("CC(Br)(Br)Br")
    assert species.dHf298 is None
    assert pytest.approx(127.24 + 233.05 - R * math.log(9)) == species.S298 - TO_BAR
    with pytest.raises(SpeciesError, match=r"C-\(C\)\(Br\)3"):
        species.h(500)


@pytest.mark.parametrize(
    ("smiles", "scheme", "term"),
    [
        ("CCOC(C)=O", "benson", "O-(C)(CO)"),
        ("C=NOO", "benson", "O-(Ni)(O)"),
        ("C", "benson", "C-(H)4"),
        ("C#N", "benson", "CN-(H)"),
        ("ClCl", "benson", "Cl-(Cl)"),
        ("C=C=O", "benson", "C=C=O"),
        ("CCO[O]", "benson", "O-(C)(O.)"),
        ("C=CSC=C", "benson", "S-(Cd)2 outside thiophene"),
        ("C1CCCCCC1", "benson", "the ring C1CCCCCC1"),
        ("C1CCOC1", "benson", "the ring C1CCOC1"),
        ("C=C1CC1", "benson", "the ring C1CC1 with"),
        ("C1CC12CC2", "benson", "the ring system"),
        ("c1ccc2cccc2cc1", "benson", "the ring system"),
        ("c1ccc2c(c1)CCC2", "benson", "the ring system"),
        ("CC1CC12C1C3CC1C32", "benson", "the ring system"),
        ("C1CCCC1", "ritter-bozzelli", "the ring C1CCCC1"),
        ("CCO", "ritter-bozzelli", "O-(C)(H)"),
    ],
)
def test_a_missing_term_is_named(smiles, scheme, term):
    with pytest.raises(SpeciesError, match=f"scheme '{scheme}' has no value") as error:
        estimate(smiles, scheme)
    assert term in str(error.value)


def test_substitutes_and_omissions_are_announced():
    assert "cyclohexane ring" in estimate("O=C1CCCCC1").warnings[0]
    assert "ortho" in estimate("Clc1ccccc1Cl").warnings[0]
    assert "1 cis" in estimate("C/C=C\\C", "ritter-bozzelli").warnings[0]
    assert estimate("CCO").warnings == ()


def test_ritter_bozzelli_passes_through_its_table():
    methyl = np.array([25.90, 32.80, 39.33, 45.15, 54.48, 61.80, 73.55])
    methylene = np.array([23.01, 29.08, 34.52, 39.12, 46.32, 51.63, 59.41])
    propane = estimate("CCC", "ritter-bozzelli")
    assert propane.cp([300, 400, 500, 600, 800, 1000, 1500]) == pytest.approx(
        2 * methyl + methylene
    )
    assert propane.dHf298 == pytest.approx(-2 * 42680 - 20630)
    assert pytest.approx(2 * 127.24 + 39.41 - R * math.log(18)) == propane.S298 - TO_BAR


@pytest.mark.parametrize("scheme", SCHEMES)
def test_propane_in_a_flame(scheme):
    # Cp at 2000 and 3000 K from the NASA polynomials (McBride, Gordon and Reno, 1993).
    assert estimate("CCC", scheme).cp([2000, 3000]) == pytest.approx([222.6, 236.7], rel=0.015)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_example_is_consistent_and_climbs_towards_its_limit(scheme):
    smiles = sorted({row["smiles"] for row in read_rows("benson.csv")} | {"C=C1CCC1"})
    results = estimate_many(smiles, scheme=scheme)
    complete = [s for s in results if not isinstance(s, SpeciesError) and not s.missing]
    assert len(complete) > 25
    T = np.geomspace(298.15, 6000, 1500)
    for species in complete:
        cp = species.cp(T)
        # Seres's cubics for a few halides and rings flatten out just below 1000 K.
        assert (np.maximum.accumulate(cp) - cp).max() < 0.01 * cp[-1], species.name
        assert cp[-1] < (3 * sum(species.composition.values()) - 1.5) * R, species.name
        mean = (cp[1:] + cp[:-1]) / 2
        assert np.allclose(np.diff(species.h(T)) / np.diff(T), mean, rtol=1e-4), species.name
        assert np.allclose(np.diff(species.s(T)) / np.diff(np.log(T)), mean, rtol=1e-4)
        for quantity in ("dHf298", "S298", "Cp298"):
            total = sum(getattr(part, quantity) for part in species.contributions)
            assert total == pytest.approx(getattr(species, quantity), abs=1e-6)


def test_methylenecyclobutane_climbs_through_1500_k():
    cp = estimate("C=C1CCC1").cp(np.linspace(300, 6000, 200))
    assert (np.diff(cp) > 0).all()
    assert cp[-1] < 37 * R


def test_no_tabulated_cp_has_an_unannounced_break():
    # Cp of a group rises to at most one maximum.
    for term in load_scheme("ritter-bozzelli").terms.values():
        falling = np.diff(term.cp) < 0
        assert term.caution or (np.sort(falling) == falling).all(), term.name


def test_wrong_phase_or_scheme():
    (error,) = estimate_many(["CC"], scheme="benson", phase="liquid")
    assert "no values for the liquid phase" in str(error)
    with pytest.raises(InputError, match="neither a scheme nor a file"):
        load_scheme("bensen")
