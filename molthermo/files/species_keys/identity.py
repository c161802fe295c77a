"""What an entry of a species file is: its atoms, structure, mass and multiplicity."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path

from rdkit import Chem

from groupadd.parsing import canonical_smiles
from molthermo.files.species_keys.entry import Entry, located
from molthermo.files.text import read_text
from statmech.electronic import ground_multiplicity
from statmech.geometry import Geometry, atomic_weights
from statmech.molecule import Molecule
from statmech.perception import perceive_smiles
from thermocore.composition import ELEMENTS, Composition, hill_formula, parse_formula
from thermocore.errors import InputError, SpeciesError

_MAX_MULTIPLICITY = 20
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


@dataclass(frozen=True)
class Identity:
    composition: Composition
    mass: float  # amu
    smiles: str | None = None
    unpaired: int | None = None  # electrons, as drawn
    isotopes: tuple[int, ...] = ()  # each drawn atom's mass number; 0 for the natural mixture


def read_identity(entry: Entry, geometry: Geometry | None) -> Identity:
    """From `smiles`, `formula` and the geometry, which must agree."""
    claims = {}
    if "smiles" in entry:
        with located("smiles"):
            claims["smiles"] = _from_smiles(entry.text("smiles"))
    if geometry:
        claims["geometry"] = Identity(geometry.composition, geometry.mass)
    if "formula" in entry:
        composition = parse_formula(entry.text("formula").translate(_SUBSCRIPTS))
        mass = atomic_weights(list(composition)) @ list(composition.values())
        claims["formula"] = Identity(composition, float(mass))
    if not claims:
        raise InputError("say what the species is, with formula, smiles, geometry or output.")
    (first, identity), *others = claims.items()
    for other, claim in others:
        if claim.composition != identity.composition:
            raise SpeciesError(
                f"the {first} is {hill_formula(identity.composition)}, but the {other} is "
                f"{hill_formula(claim.composition)}."
            )
    if geometry and any(identity.isotopes) and abs(geometry.mass - identity.mass) > 0.6:
        raise SpeciesError("the smiles names isotopes that the geometry's masses do not have.")
    return identity


def read_multiplicity(
    entry: Entry, identity: Identity, of_job: int | None
) -> tuple[int, list[str]]:
    """As stated, computed, tabulated or drawn, in that order, and any caveat."""
    electrons = int(sum(n * (ELEMENTS.index(e) + 1) for e, n in identity.composition.items()))
    known = (
        entry.integer("multiplicity", _MAX_MULTIPLICITY)
        or of_job
        or ground_multiplicity(identity.composition)
    )
    multiplicity = known or 1 + (identity.unpaired or electrons % 2)
    if known and multiplicity % 2 == electrons % 2:
        raise SpeciesError(f"{electrons} electrons cannot have multiplicity {multiplicity}.")
    if known or "electronic-levels" in entry or multiplicity == 1 or identity.unpaired == 1:
        return multiplicity, []
    return multiplicity, [f"multiplicity {multiplicity} is assumed; state it to be sure."]


def structure_of(
    identity: Identity, molecule: Molecule, charge: int
) -> tuple[str | None, list[str]]:
    """The stated SMILES, or else that of the geometry, and a caveat if the two disagree."""
    if molecule.geometry is None or molecule.imaginary_wavenumber:
        return identity.smiles, []
    seen = perceive_smiles(molecule.geometry, molecule.multiplicity, charge)
    if seen and identity.smiles and _skeleton(seen) != _skeleton(identity.smiles):
        return identity.smiles, [f"the smiles is {identity.smiles}, but the geometry is {seen}."]
    return identity.smiles or seen, []


def _skeleton(smiles: str) -> str:
    """Which atoms are bonded, whatever the resonance form, stereo marks or isotopes."""
    mol, bare = Chem.AddHs(Chem.MolFromSmiles(smiles)), Chem.RWMol()
    for atom in mol.GetAtoms():
        bare.AddAtom(Chem.Atom(atom.GetAtomicNum()))
    for bond in mol.GetBonds():
        bare.AddBond(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx(), Chem.BondType.SINGLE)
    return str(Chem.MolToSmiles(bare))


def read_geometry(path: Path) -> Geometry:
    """The last structure in any file that ASE reads."""
    import ase.io

    # Our own decoding copes with however an editor saved the commonest format.
    text = read_text(path).lstrip("\n") if path.suffix.lower() == ".xyz" else None
    try:
        with warnings.catch_warnings(action="ignore"):
            if text is None:
                atoms = ase.io.read(path.resolve(), do_not_split_by_at_sign=True)
            else:
                atoms = ase.io.read(io.StringIO(text), format="extxyz")
        assert not isinstance(atoms, list)
    except Exception as error:  # ASE's readers raise whatever they run into
        cause = " ".join(str(error).split())[:80] or type(error).__name__
        raise InputError(f"{path}: ASE cannot read a geometry from it ({cause}).") from None
    masses = atoms.get_masses() if atoms.has("masses") else None
    with located(str(path)):
        return Geometry.of(atoms.get_chemical_symbols(), atoms.positions, masses)


def _from_smiles(text: str) -> Identity:
    smiles = canonical_smiles(text)
    mol = Chem.AddHs(Chem.MolFromSmiles(smiles))
    if charge := Chem.GetFormalCharge(mol):
        raise SpeciesError(f"it is an ion (charge {charge:+d}); only neutral species are covered.")
    atoms = list(mol.GetAtoms())
    composition = parse_formula("".join(atom.GetSymbol() for atom in atoms))
    unpaired = sum(atom.GetNumRadicalElectrons() for atom in atoms)
    isotopes = tuple(atom.GetIsotope() for atom in atoms)
    return Identity(composition, sum(atom.GetMass() for atom in atoms), smiles, unpaired, isotopes)
