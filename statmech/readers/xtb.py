"""xtb 6, run with --ohess or --hess. The second prints no geometry, so that is read from the
coordinate file beside the output."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from statmech.readers.analysis import BOHR_IN_ANGSTROM, NO_FRAME, Analysis, Frame, vibrations_among
from statmech.readers.base import FLOAT, Reader, on
from statmech.readers.levels import Level
from statmech.readers.stream import Lines, decimals, number, text_beside
from statmech.rotation import UNIT_ROTATIONAL_CONSTANT
from thermocore.constants import SECOND_RADIATION_CONSTANT
from thermocore.errors import SpeciesError
from thermocore.model import Array

_NUMBER = r"([-+]?\d+\.?\d*(?:[DEde][-+]?\d+)?)"
_SYMBOL_FIRST = re.compile(rf"^ *([A-Za-z]{{1,2}}|\d+)\s+{_NUMBER}\s+{_NUMBER}\s+{_NUMBER}", re.M)
_SYMBOL_LAST = re.compile(rf"^ *({FLOAT}) +({FLOAT}) +({FLOAT}) +([A-Za-z]{{1,2}})\b", re.M)


class XTB(Reader):
    program = "xtb"

    def __init__(self, lines: Lines, path: Path) -> None:
        super().__init__(lines, path)
        self.frame = NO_FRAME
        self.coordinate_file = self.method = self.solvent = ""
        self.elements: dict[int, int] = {}  # atomic number of each atom
        self.inertia = 0.0  # the product of the three moments, if known
        self.singly_occupied = 0

    @on(r"program call +:(.*)")
    def program_call(self, call: str) -> None:
        unpaired = re.search(r" (?:--?uhf|-u)[ =]+(\d+)", call)
        self.multiplicity = int(unpaired[1]) + 1 if unpaired else 0
        self.frame, self.ended, self.failure, self.solvent = NO_FRAME, False, "", ""

    @on(r"coordinate file +: *(.*)")
    def coordinates(self, name: str) -> None:
        self.coordinate_file = re.split(r"[\\/]", name.strip())[-1]

    @on(r"ID +Z sym\. +atoms")
    def atom_list(self) -> None:
        self.elements, element = {}, 0
        for line in self.lines.until(r"^\s*$"):
            if heading := re.match(r" *\d+ +(\d+) [A-Za-z]+ ", line):
                element, line = int(heading[1]), line[heading.end() :]
            for first, last in re.findall(r"(\d{1,4})(?:-(\d{1,4}))?", line):
                self.elements |= dict.fromkeys(range(int(first), int(last or first) + 1), element)
        if len(self.elements) == 1:
            self.frame = Frame([(str(element), "0", "0", "0")])

    @on(r"(?:: +Hamiltonian +(\S+)|\| +G F N - F F)")
    def hamiltonian(self, name: str | None) -> None:
        self.method = name or "GFN-FF"

    @on(r"Solvent {3,}(\S+)")
    def solvent_model(self, name: str) -> None:
        self.solvent = name

    @on(rf":: total energy +({FLOAT}) Eh")
    def energy(self, hartree: str) -> None:
        level = Level.of(self.method, solvent=self.solvent) if self.method else None
        self.set_energy(hartree, level, "total energy")

    @on(rf":: total charge +({FLOAT}) e")
    def total_charge(self, charge: str) -> None:
        self.charge = round(number(charge))

    @on(r"# +Occupation +Energy/Eh")
    def occupations(self) -> None:
        self.lines.next()
        rows = self.lines.until(r"-----")
        self.singly_occupied = sum(bool(re.match(r" *\d+ +1\.0000 ", row)) for row in rows)

    @on(r"final structure:")
    def final_structure(self) -> None:
        self.lines.next()
        end = r"Bond Distances|^ *-{20,}|optimized geometry written|\$end|M  END"
        self.frame = _frame("\n".join(self.lines.until(end)))

    @on(r"eigval :")
    def frequencies(self) -> None:
        self.lines.back()
        values = [x for (row,) in self.lines.table(r"eigval :(.*)") for x in decimals(row)]
        self.begin_analysis().wavenumbers = vibrations_among(values)
        self.complete_analysis()

    @on(r": +rotational number +(\d+)")
    def symmetry_number(self, text: str) -> None:
        self.set_symmetry_number(text)

    @on(rf"({FLOAT}) +VIB ")
    def partition_functions(self, temperature: str) -> None:
        """q(rot) is the only trace of the geometry: q^2 = pi Ia Ib Ic (T / theta)^3 / sigma^2."""
        q = decimals(self.lines.next())[0]
        sigma = (self.analysis and self.analysis.symmetry_number) or 0
        theta = SECOND_RADIATION_CONSTANT * UNIT_ROTATIONAL_CONSTANT
        self.inertia = (q * sigma) ** 2 / np.pi * (theta / max(number(temperature), 1)) ** 3

    @on(r"(\[ERROR\].*|\*\*\* FAILED TO CONVERGE GEOMETRY OPTIMIZATION|abnormal termination)")
    def error(self, message: str) -> None:
        self.fail(message.strip("* "))

    @on(r"(?:\* finished run on|normal termination of xtb)")
    def normal_end(self) -> None:
        self.ended = True

    def finish(self, analysis: Analysis) -> None:
        if analysis.frame is NO_FRAME:
            analysis.frame = self._input_frame()
        analysis.state = self.charge, self.multiplicity or self._spin(analysis)
        analysis.hessian = _hessian(text_beside(self.path, "hessian"), 3 * len(analysis.frame))

    def _spin(self, analysis: Analysis) -> int:
        """Without --uhf on the command line, as when it is set in a .UHF file."""
        electrons = sum(analysis.frame.geometry().atomic_numbers) - self.charge
        if self.singly_occupied < 2 or (self.singly_occupied - electrons) % 2:
            return 1 + electrons % 2
        analysis.warnings.append(
            f"the multiplicity, {self.singly_occupied + 1}, is inferred from the orbital "
            "occupations; run xtb with --uhf to state it."
        )
        return self.singly_occupied + 1

    def _input_frame(self) -> Frame:
        elements = [self.elements[atom] for atom in sorted(self.elements)]
        namesake = Path(self.path.name.removesuffix(".gz")).stem + ".xyz"
        names = list(dict.fromkeys([self.coordinate_file or namesake, namesake]))
        for name in names:
            with suppress(SpeciesError, ValueError):
                frame = _frame(text_beside(self.path, name))
                geometry = frame.geometry()
                inertia = geometry.principal_axes[0].prod()
                unknown = geometry.is_linear or not self.inertia
                same_shape = unknown or np.isclose(inertia, self.inertia, rtol=0.02)
                if same_shape and elements in ([], geometry.atomic_numbers):
                    return frame
        raise SpeciesError(
            "xtb --hess prints no geometry, and no coordinate file of this molecule lies beside "
            f"the output. Put {' or '.join(names)} there, or run xtb with --ohess."
        )


def _frame(text: str) -> Frame:
    """From xyz, Turbomole coord or molfile text."""
    if rows := _SYMBOL_LAST.findall(text):
        in_bohr = re.search(r"\$coord(?! +angs)", text)
        return Frame([(row[3], *row[:3]) for row in rows], BOHR_IN_ANGSTROM if in_bohr else 1.0)
    return Frame(_SYMBOL_FIRST.findall("\n".join(text.lstrip().splitlines()[2:])))


def _hessian(text: str, size: int) -> Array | None:
    """The file may be another run's; the analysis keeps it only if it fits the frequencies."""
    values = decimals(text)
    return np.reshape(values, (size, size)) if len(values) == size**2 else None
