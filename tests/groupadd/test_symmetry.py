"""Symmetry numbers against Domalski and Hearing (1988) and against point groups."""

import csv
import os
import subprocess
import sys
from itertools import product
from pathlib import Path

import pytest
from rdkit import Chem

from groupadd.structure import parse
from groupadd.symmetry import chair_symmetry, symmetry

# The paper's numbers, model-transcribed; `note` says where and why they were corrected.
TABLE = Path(__file__).parent.parent / "data" / "symmetry-numbers.csv"
ROWS = list(csv.DictReader(TABLE.read_text().splitlines()))
PUCKERED = {"cycloheptane": 14, "cyclooctane": 16, "cyclooctatetraene": 8}  # as planar rings
C60 = (
    "C12=C3C4=C5C6=C1C7=C8C9=C1C%10=C%11C(=C29)C3=C2C3=C4C4=C5C5=C9C6=C7C6=C7C8=C1C1=C8C%10=C%10"
    "C%11=C2C2=C3C3=C4C4=C5C5=C%11C%12=C(C6=C95)C7=C1C1=C%12C5=C%11C4=C3C3=C5C(=C81)C%10=C23"
)


def expected(row):
    return int(row["total_symmetry_number"]), int(row["optical_isomers"])


def test_every_row_that_needs_no_convention():
    rows = [row for row in ROWS if not row["note"].startswith("convention")]
    assert len(rows) == 193
    assert {r["name"]: symmetry(parse(r["smiles"])) for r in rows} == {
        r["name"]: expected(r) for r in rows
    }


@pytest.mark.parametrize(
    "row", [row for row in ROWS if row["note"].startswith("convention")], ids=lambda r: r["name"]
)
def test_ring_conventions(row):
    found = chair_symmetry(parse(row["smiles"]))
    assert found == ((PUCKERED[row["name"]], 1) if row["name"] in PUCKERED else expected(row))


@pytest.mark.parametrize(
    ("smiles", "number", "isomers"),
    [
        ("N", 3, 1),  # C3v
        ("CN(C)C", 81, 1),
        ("CCNC", 9, 2),  # two invertomers
        ("Nc1ccccc1", 2, 1),
        ("CNC(C)=O", 9, 1),  # an amide is planar
        ("NC(N)=O", 2, 1),
        ("c1ccncc1", 2, 1),
        ("C[N+](=O)[O-]", 6, 1),
        ("[O-][N+](=O)c1ccccc1", 4, 1),
        ("CS(C)=O", 9, 1),
        ("CCS(C)=O", 9, 2),
        ("CS(C)(=O)=O", 18, 1),
        ("O=C=O", 2, 1),
        ("C=C=O", 2, 1),
        ("N=C=N", 2, 2),  # C2
        ("CC=C=C=CC", 18, 1),
        ("CC=CC", 18, 1),
        ("CC=C1CCC(C)CC1", 9, 2),  # axially chiral
        ("[CH3]", 6, 1),  # D3h
        ("F[C](F)F", 3, 1),  # C3v
        ("C[CH2]", 6, 1),
        ("C[CH]C", 18, 1),
        ("C[C](C)C", 162, 1),
        ("C[CH]CC", 9, 1),
        ("C=[CH]", 1, 1),
        ("[CH2]C=C", 2, 1),
        ("[CH2]C=O", 1, 1),
        ("[CH2]C#C", 2, 1),
        ("[CH2]c1ccccc1", 2, 1),
        ("[O]c1ccccc1", 2, 1),
        ("[c]1ccccc1", 2, 1),
        ("[CH]1C=CC=C1", 10, 1),
        ("CC(=O)[O]", 6, 1),
        ("[O][N+](=O)[O-]", 6, 1),  # D3h
        ("C1=CC=C1", 4, 1),  # D2h
        ("C1C2CC12", 2, 1),
        ("C1CC2CCC1C2", 2, 1),
        ("C1=CC2CCC1C2", 1, 1),
        ("C1CC2CCC1CC2", 6, 1),
        ("C1CN2CCN1CC2", 6, 1),
        ("CC1(C)C2CCC1(C)C(=O)C2", 27, 2),  # camphor has two centres but one pair of isomers
        ("C1C2CC3CC1CC(C2)C3", 12, 1),  # Td
        ("C1[C]2CC3CC1CC(C2)C3", 3, 1),
        ("C12C3C4C1C5C2C3C45", 24, 1),  # Oh
        ("c1cc2ccc3ccc4ccc5ccc1c1c2c3c4c51", 5, 1),  # corannulene is a bowl
        ("c1cc2ccc3ccc4ccc5ccc6ccc1c1c2c3c4c5c61", 12, 1),  # coronene is flat
        (C60, 60, 1),
        (C60.replace("=", ""), 60, 1),
        ("CCC(C)O", 9, 2),
        ("CC[C@H](C)O", 9, 1),
        ("C[C@H](O)[C@H](C)O", 18, 2),
        ("C[C@H](O)[C@@H](C)O", 9, 1),  # meso
        ("C1CC[C@H]2CCCC[C@@H]2C1", 2, 1),
        ("C/C=C/C=C/C", 18, 1),
        ("C/C=C/C=C\\C", 9, 1),
        ("C/C=C/[CH]C", 18, 1),
        ("C/C=C\\[CH]C", 9, 1),
    ],
)
def test_known_symmetries(smiles, number, isomers):
    assert symmetry(parse(smiles)) == (number, isomers)


@pytest.mark.parametrize(
    "template",
    ["C*(O)*(C)O", "C*(O)*(O)*(C)O", "C*1CC*(C)CC1", "C*1C*(C)C*(C)C1", "C*1*(C)*(C)*1C"],
)
def test_an_unmarked_structure_is_the_sum_of_its_stereoisomers(template):
    marks = product(["[C@H]", "[C@@H]"], repeat=template.count("*"))
    isomers = {Chem.CanonSmiles(template.replace("*", "%s") % mark) for mark in marks}
    number, optical = symmetry(parse(template.replace("*", "C")))
    assert optical / number == pytest.approx(sum(1 / symmetry(parse(s)).number for s in isomers))


def test_a_branched_alkane_with_too_many_automorphisms_to_list():
    # 161 carbons: a tetrahedral centre, and a threefold rotor on each of the 160 bonds.
    branch = "C"
    for _ in range(3):
        branch = f"C({branch})({branch}){branch}"
    assert symmetry(parse(f"C({branch})({branch})({branch}){branch}")) == (12 * 3**160, 1)


@pytest.mark.parametrize("seed", ["1", "2"])
def test_unlike_branches_differ_under_any_hash_seed(seed):
    """Two methyl groups and two unlike stereocentres. With seed 1, sums of hashes collide here."""
    script = (
        "from groupadd.structure import parse; from groupadd.symmetry import symmetry;"
        "print(*symmetry(parse('C=CC(CCO)C(C=CC)CC')))"
    )
    environment = os.environ | {"PYTHONHASHSEED": seed}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed.split() == ["9", "4"]
