"""Find a species in a bundled library, by name, usual formula or structure."""

from dataclasses import replace

from molthermo.library import evaluated, names
from thermocore.composition import hill_formula, parse_formula
from thermocore.errors import InputError, SpeciesError
from thermocore.species import Phase, Species

LIBRARIES = ("evaluated", "seres-1977")
_CHOICES_SHOWN = 6


def find(word: str, *, library: str | None = None, phase: Phase = "gas") -> Species | None:
    """The species that a name or usual formula stands for, or None. `word` is never a SMILES.

    A name that implies a condensed phase (`graphite`, `ice`) needs no `phase`. A formula that
    isomers share raises `SpeciesError` with the choices.
    """
    name = names.entry_for(word)
    if name is None:
        smiles = names.smiles_for_name(word)
        if smiles is None:
            _refuse_bare_formula(word)
            return None
        found = _find_smiles(smiles, library, phase)
    else:
        entry = evaluated.species(name)
        wanted = entry.phase if phase == "gas" else phase
        if _is_evaluated(library) and wanted == entry.phase:
            return replace(entry, name=word, warnings=entry.warnings + _assumption(word, name))
        found = _find_smiles(entry.smiles, library, wanted) if entry.smiles else None
    return replace(found, name=word) if found and found.phase == "gas" else found


def find_structure(
    identity: str, *, library: str | None = None, phase: Phase = "gas"
) -> Species | None:
    """The species with this `groupadd.structure.identity`, or None."""
    if _is_evaluated(library):
        name = evaluated.names_by_structure().get((identity, phase))
        return None if name is None else evaluated.species(name)
    from molthermo.library import seres_1977

    return seres_1977.find_structure(identity, phase)


def all_species(phase: Phase = "gas") -> list[Species]:
    """Every species of the evaluated library in one phase."""
    entries = evaluated.entries()
    return [evaluated.species(name) for name in entries if entries[name]["phase"] == phase]


def _is_evaluated(library: str | None) -> bool:
    if library is not None and library not in LIBRARIES:
        raise InputError(f"there is no library '{library}'. Choose {' or '.join(LIBRARIES)}.")
    return library != "seres-1977"


def _find_smiles(smiles: str, library: str | None, phase: Phase) -> Species | None:
    from groupadd.structure import identity

    return find_structure(identity(smiles), library=library, phase=phase)


def _assumption(word: str, name: str) -> tuple[str, ...]:
    entry = evaluated.entries()[name]
    if word.upper() not in entry.get("shared_formulas", ()):
        return ()
    return (f"{word} has isomers; it was read in its usual sense, {entry['smiles'][0]}.",)


def _refuse_bare_formula(word: str) -> None:
    # Words such as CCO and C1CC1 spell a formula too, but are meant as SMILES.
    try:
        if word.isalpha() or word != hill_formula(parse_formula(word)):
            return
    except InputError:
        return
    if choices := names.isomers(word):
        more = " and more" if len(choices) > _CHOICES_SHOWN else ""
        raise SpeciesError(
            f"the formula {word} does not say which isomer is meant. "
            f"Give a SMILES or a name: {'; '.join(choices[:_CHOICES_SHOWN])}{more}."
        )
