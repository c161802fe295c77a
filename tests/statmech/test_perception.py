import numpy as np
import pytest
from ase.build import molecule
from rdkit import Chem
from rdkit.Chem import AllChem

from statmech.geometry import Geometry
from statmech.perception import perceive_smiles

STRUCTURES = r"""
CCO C=CC=C C#CC=O c1ccc2ccccc2c1 c1ccc2cccc2cc1 c1cc[nH]c1 C1C2CC1C2 C12C3C4C1C5C2C3C45
C/C=C/C C/C=C\C C[C@H]1CC[C@@H](C)CC1 CCC(C)O C[N+](=O)[O-] CO[N+](=O)[O-] CN=[N+]=[N-]
C[N+](C)(C)[O-] [C-]#[N+]C CS(C)=O CS(C)(=O)=O OP(=O)(O)O FC(Cl)(Br)I C[Si](C)(C)C
Cc1c([N+](=O)[O-])cc([N+](=O)[O-])cc1[N+](=O)[O-] C=[O+][O-] c1cc[n+]([O-])cc1
[CH2]C [CH2]C=C CO[O] [O]c1ccccc1 [CH2]c1ccccc1 [c]1ccccc1 C[C]=O
"""


@pytest.mark.parametrize("smiles", STRUCTURES.split())
def test_a_structure_comes_back_from_its_geometry(smiles):
    mol = Chem.AddHs(Chem.MolFromSmiles(smiles))
    AllChem.EmbedMolecule(mol, randomSeed=1)
    AllChem.MMFFOptimizeMolecule(mol)
    order = np.random.default_rng(1).permutation(mol.GetNumAtoms())
    symbols = [mol.GetAtomWithIdx(int(index)).GetSymbol() for index in order]
    geometry = Geometry.of(symbols, mol.GetConformer().GetPositions()[order])
    spin = 1 + sum(atom.GetNumRadicalElectrons() for atom in mol.GetAtoms())
    assert perceive_smiles(geometry, spin) == Chem.CanonSmiles(smiles)


@pytest.mark.parametrize(
    ("name", "multiplicity", "smiles"),
    [
        ("H2", 1, "[H][H]"),
        ("F2", 1, "FF"),
        ("O2", 3, "[O][O]"),
        ("CO", 1, "[C-]#[O+]"),
        ("O3", 1, "O=[O+][O-]"),
        ("N2O", 1, "N#[N+][O-]"),
        ("NO2", 2, "[O]N=O"),
        ("SO2", 1, "O=S=O"),
        ("O", 3, "[O]"),
        ("CH2_s3B1d", 3, "[CH2]"),
        ("CH2_s1A1d", 1, None),
        ("NaCl", 1, None),
        ("CH4", 3, None),
    ],
)
def test_small_molecules(name, multiplicity, smiles):
    atoms = molecule(name)
    found = perceive_smiles(
        Geometry.of(atoms.get_chemical_symbols(), atoms.positions), multiplicity
    )
    assert found == (smiles and Chem.CanonSmiles(smiles))


def test_isotopes_complexes_and_ions():
    xyz = molecule("H2O").positions
    assert perceive_smiles(Geometry.of("OHH", xyz, [15.995, 2.014, 1.008]), 1) == "[2H]O"
    assert perceive_smiles(Geometry.of("OHHOHH", [*xyz, *(xyz + 2)]), 1) is None
    assert perceive_smiles(Geometry.of("OHH", xyz), 2, charge=1) is None


def test_a_huge_conjugated_system_is_given_up_not_crashed_on():
    chain = Geometry.of("H" + "C" * 998 + "H", [[0, 0, 1.25 * i] for i in range(1000)])
    assert perceive_smiles(chain, 1) is None
