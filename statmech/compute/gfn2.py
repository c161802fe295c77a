"""What is known of GFN2-xTB's errors.

`benchmarks/cross_check.py --calibrate` gives these numbers, from species that the benchmark
itself leaves out.
"""

from statmech.molecule import Molecule
from thermocore.uncertainty import Uncertainty

NAME = "GFN2-xTB"
# Its barriers to internal rotation are too low, which makes each rotor's entropy too high.
TORSION_SCALE = 1.3

_CALIBRATED = frozenset({"C", "H", "N", "O", "S", "F", "Cl", "Br", "I"})
# J/mol/K: half-widths for a rigid molecule, and what each rotor adds
_S298, _S298_PER_ROTOR = 4.5, 1.5
_CP298, _CP298_PER_ROTOR = 5.0, 1.0
# More in S298
_PER_HEAVY_HALOGEN = 2.0  # their bends come out too soft, and they attract each other too much
_RADICAL = 4.0
_PER_DOUBT = 6.0  # about R ln 2, one conformer or state too many or too few


def uncertainty(molecule: Molecule, doubts: int) -> Uncertainty:
    """95 % intervals with all rotors scanned. `doubts` counts the motions treated only roughly."""
    if not _CALIBRATED.issuperset(molecule.composition) or molecule.multiplicity > 2:
        return Uncertainty()
    rotors = len(molecule.rotors)
    halogens = sum(molecule.composition.get(element, 0) for element in ("Cl", "Br", "I"))
    more = _PER_HEAVY_HALOGEN * halogens + _RADICAL * (molecule.multiplicity - 1)
    return Uncertainty(
        S298=_S298 + _S298_PER_ROTOR * rotors + more + _PER_DOUBT * doubts,
        Cp298=_CP298 + _CP298_PER_ROTOR * rotors,
    )
