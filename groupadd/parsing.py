"""A user's SMILES, InChI or RDKit molecule becomes canonical SMILES, or a clear error."""

import re
from typing import Any

from rdkit import Chem, rdBase

from groupadd.rings import MAX_RINGS, too_many_rings
from thermocore.errors import InputError, SpeciesError

MAX_ATOMS = 1000  # not counting hydrogen
_MAX_CHARACTERS = 30 * MAX_ATOMS
_SURELY_SMALL = 200  # characters

# RDKit stops at a space, a line break or a non-ASCII letter and returns what it has read so far.
_STRAY = re.compile(r"[^!-~]")
_ATOM_MAP = re.compile(r":\d+\]")


def canonical_smiles(structure: Any) -> str:
    """RDKit's canonical SMILES of the form drawn, without hydrogen atoms or atom maps."""
    with rdBase.BlockLogs():
        if isinstance(structure, str):
            text = structure.strip()
            _check_text(text)
            if text.startswith("InChI="):
                text = _from_inchi(text)
        elif isinstance(structure, Chem.Mol):
            text = _from_mol(structure)
        else:
            raise InputError(
                f"expected a SMILES, an InChI or an RDKit Mol, got {type(structure).__name__}."
            )
        return _from_smiles(text)


def _check_text(text: str) -> None:
    if not text:
        raise SpeciesError("the structure is empty. Give a SMILES, such as CCO.")
    if len(text) > _MAX_CHARACTERS:
        raise SpeciesError(f"the structure is longer than the limit, {_MAX_CHARACTERS} characters.")
    if stray := _STRAY.search(text):
        what = "a space" if stray[0].isspace() else f"the character {stray[0]!r}"
        raise SpeciesError(
            f"not a valid SMILES or InChI: it has {what} at position {stray.start() + 1}. "
            "Give the structure alone."
        )


def _check_size(mol: Any) -> None:
    if mol.GetNumHeavyAtoms() > MAX_ATOMS:
        raise SpeciesError(
            f"the structure has {mol.GetNumHeavyAtoms()} atoms besides hydrogen; "
            f"the limit is {MAX_ATOMS}."
        )
    if mol.GetNumBonds() - mol.GetNumAtoms() >= MAX_RINGS:
        raise too_many_rings()


def _from_smiles(text: str) -> str:
    if ":" in text:
        text = _ATOM_MAP.sub("]", text)
    if len(text) > _SURELY_SMALL and (raw := Chem.MolFromSmiles(text, sanitize=False)):
        _check_size(raw)  # before RDKit looks for rings, which is slow in a huge structure
    mol = Chem.MolFromSmiles(text)
    if mol is None:
        raise SpeciesError(f"not a valid SMILES: {_fault(text)}")
    smiles: str = Chem.MolToSmiles(mol)
    if "[H]" in smiles and mol.GetNumHeavyAtoms():  # kept by RDKit to mark an imine's geometry
        options = Chem.RemoveHsParameters()
        options.removeDefiningBondStereo = True
        bare = Chem.MolToSmiles(Chem.RemoveHs(mol, options))
        smiles = Chem.MolToSmiles(Chem.MolFromSmiles(bare))
    return smiles


def _fault(text: str) -> str:
    mol = Chem.MolFromSmiles(text, sanitize=False)
    problems = Chem.DetectChemistryProblems(mol) if mol else ()
    if not problems:
        return "check its element symbols, brackets and ring numbers."
    if problems[0].GetType() == "AtomValenceException":
        atom = mol.GetAtomWithIdx(problems[0].GetAtomIdx())
        return f"atom {atom.GetIdx() + 1} ({atom.GetSymbol()}) has too many bonds."
    return "its lower-case atoms form no aromatic ring. Write the double bonds out, or [nH] for NH."


def _from_inchi(text: str) -> str:
    mol = Chem.MolFromInchi(text, logLevel=None)
    if mol is None:
        raise SpeciesError("not a valid InChI. Check that it is complete, or give a SMILES.")
    return _from_mol(mol)


def _from_mol(original: Any) -> str:
    if not original.GetNumAtoms():
        raise SpeciesError("the molecule has no atoms.")
    _check_size(original)
    mol = Chem.Mol(original)
    try:
        Chem.SanitizeMol(mol)
    except Chem.MolSanitizeException as error:
        raise SpeciesError(f"not a valid molecule: {error}.") from None
    return str(Chem.MolToSmiles(mol))
