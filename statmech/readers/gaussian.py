"""Gaussian 03, 09 and 16. A file is a series of steps, each with a route and a termination."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from statmech.readers.analysis import Analysis, Frame, Point
from statmech.readers.base import FLOAT, XYZ, Reader, on
from statmech.readers.levels import CUSTOM_BASIS, Level, is_composite
from statmech.readers.record import FrequencyJob
from statmech.readers.stream import Lines, decimals, number
from thermocore.errors import SpeciesError
from thermocore.model import Array

_SPIN_PREFIX = re.compile(r"^(?:RO(?!3?LYP|PBE$|P86|TPSS$|PW91$)|R|U)")
_ROUNDING = 3e-6  # hartree, in sums printed to six places
# Route keywords that change the energy but not the name of the method.
_DETAILS = re.compile(
    r"\b(?:em\w*[=(]+g?(?P<dispersion>\w+)|(?P<word>td|tda|cis|eomccsd|counterpoise|dkh\w*|field"
    r"|5d|6d)\b|iop\((?P<mixing>3/(?:7[678]|10[78]|124)=[^)]*))"
)
_ALL_ELECTRONS = re.compile(r"[=(,]full\b")


@dataclass
class _Step:
    route: str = ""
    scf: str = ""  # the SCF's name for the method
    points: list[Point] = field(default_factory=list)  # the last energy after each SCF
    frames: dict[str, Frame] = field(default_factory=dict)  # the last of each orientation
    earlier: Analysis | None = None  # what stands if this step fails
    zero_point: float = 0.0
    complaint: str = ""


class Gaussian(Reader):
    program = "Gaussian"

    def __init__(self, lines: Lines, path: Path) -> None:
        super().__init__(lines, path)
        self.step = _Step()
        self.route = ""  # as the user wrote it; the steps that Gaussian adds inherit it
        self.expects_route, self.internal_step = True, False
        self.basis = self.solvent = ""
        self.composite = ""  # the recipe under way, until its energy is printed

    @on(r"(#.*)")
    def route_section(self, first: str) -> None:
        if not self.expects_route:
            return
        text = first + "".join(line[1:] for line in self.lines.until(r"^ ?-{3,}\s*$|^\s*$", 50))
        if not self.internal_step:
            self.route, self.solvent = text.lower(), ""
            self.basis = self.basis if "chkbas" in self.route else ""
            words = [re.split(r"[=(]", word)[0] for word in re.split(r"[\s,#]+", self.route)]
            self.composite = next(filter(is_composite, words), "")
        self.step = _Step(text.lower(), earlier=self.analysis)
        self.point = self.draft = None
        self.expects_route = self.internal_step = self.ended = False

    @on(r"Link1: +Proceeding to internal job step")
    def next_step(self) -> None:
        self.internal_step, self.ended = True, False

    @on(r"Entering Link 1 = ")
    def next_job(self) -> None:
        self.expects_route, self.internal_step, self.ended, self.failure = True, False, False, ""

    @on(r"Charge = *(-?\d+) Multiplicity = *(\d+)(.*)")
    def charge_and_spin(self, charge: str, multiplicity: str, part: str) -> None:
        if "fragment" not in part and "model" not in part:
            self.charge, self.multiplicity = int(charge), int(multiplicity)

    @on(r"(Input|Standard|Z-Matrix) orientation:")
    def orientation(self, kind: str) -> None:
        rows = self.lines.table(rf"\d+ +(-?\d+) +(?:-?\d+ +)?{XYZ}")
        self.frame = self.step.frames[kind] = Frame([row for row in rows if row[0] != "-1"])

    @on(r"Standard basis: (\S+)")
    def standard_basis(self, name: str) -> None:
        self.basis = name

    @on(r"General basis read from cards")
    def general_basis(self) -> None:
        self.basis = CUSTOM_BASIS

    @on(r"Solvent +: *([^,\n]+),")
    def solvent_model(self, name: str) -> None:
        self.solvent = f"{name}, {'smd' if 'smd' in self.route else 'pcm'}"

    def level(self, method: str) -> Level:
        details = [match[match.lastgroup or 0] for match in _DETAILS.finditer(self.route)]
        if Level.of(method).is_correlated and _ALL_ELECTRONS.search(self.route):
            details.append("all electrons")
        return Level.of(method, self.basis, *details, solvent=self.solvent)

    @on(rf"SCF Done: +E\((\S+)\) *= *({FLOAT})")
    def scf_energy(self, method: str, hartree: str) -> None:
        self.step.scf = _SPIN_PREFIX.sub("", method)
        self.set_energy(hartree, self.level(self.step.scf), "SCF energy")
        self._keep_point(replacing=False)

    @on(rf"Energy= *({FLOAT}) +NIter=")
    def semi_empirical_energy(self, hartree: str) -> None:
        method = re.search(r"am1|pm\d\w*|mndo|uff|amber|dreiding", self.route)
        self.set_energy(hartree, Level.of(method[0]) if method else None, "SCF energy")
        self._keep_point(replacing=False)

    @on(rf"E2\((\S+)\) *= *{FLOAT} +E\(\S+\) *= *({FLOAT})")
    def double_hybrid_energy(self, method: str, hartree: str) -> None:
        # The SCF's name has the dispersion suffix, which this line can lack.
        name = self.step.scf if self.step.scf.startswith(method) else method
        self._total(hartree, self.level(name), "double-hybrid energy")

    @on(rf"E\(?[234]\S* *= *{FLOAT} +E?\(?U?(MP[23]|MP4\(\w+\))\)? *= *({FLOAT})")
    def perturbation_energy(self, method: str, hartree: str) -> None:
        self._total(hartree, self.level(method), f"{method} energy")

    @on(rf"(?:DE\(\w+\)= *\S+ +|Wavefunction amplitudes converged\. )E\(\w+\)= *({FLOAT})")
    def iterated_energy(self, hartree: str) -> None:
        named = re.search(r"ccs?d|qcisd|cis?d|bd\b", self.route)
        self._total(hartree, self.level(named[0]) if named else None, "correlated energy")

    @on(rf"((?:CCSD|QCISD|BD)\(TQ?\))= *({FLOAT})")
    def triples_energy(self, method: str, hartree: str) -> None:
        self._total(hartree, self.level(method), f"{method} energy")

    @on(rf"ONIOM: extrapolated energy = *({FLOAT})")
    def oniom_energy(self, hartree: str) -> None:
        self._total(hartree, None, "ONIOM energy")  # the layers of two molecules never match

    @on(rf"Counterpoise:? corrected energy = *({FLOAT})")
    def counterpoise_energy(self, hartree: str) -> None:
        self._total(hartree, self.point and self.point.level, "counterpoise-corrected energy")

    def _total(self, hartree: str, level: Level | None, kind: str) -> None:
        self.set_energy(hartree, level, kind)
        self._keep_point(replacing=True)

    def _keep_point(self, *, replacing: bool) -> None:
        """Numerical frequencies need the first energy of a step; an optimisation, the last."""
        points = self.step.points
        if self.point:
            points[len(points) - 1 if replacing else 1 :] = [self.point]

    @on(r"Harmonic frequencies \(cm\*\*-1\)")
    def frequency_table(self) -> None:
        self.begin_analysis()  # hpmodes prints two tables; the second replaces the first

    @on(r"Frequencies --+(.*)")
    def frequencies(self, values: str) -> None:
        if self.draft:
            self.draft.wavenumbers += decimals(values)

    @on(r"- Thermochemistry -")
    def thermochemistry(self) -> None:
        if self.draft is None and self.frame and len(self.frame) == 1:
            self.begin_analysis()
        if self.draft:
            rows = self.lines.table(rf"Atom +\d+ has atomic number +\d+ and mass +({FLOAT})")
            self.draft.masses = [number(mass) for (mass,) in rows]

    @on(r"Rotational symmetry number +(\d+)")
    def symmetry_number(self, text: str) -> None:
        self.set_symmetry_number(text)

    @on(rf"Zero-point correction= *({FLOAT})")
    def zero_point(self, hartree: str) -> None:
        self.step.zero_point = number(hartree)

    @on(rf"Sum of electronic and zero-point Energies= *({FLOAT})")
    def electronic_sum(self, total: str) -> None:
        if self.draft:
            self.draft.point = self._analysed_point(number(total) - self.step.zero_point)
            if self.draft.point.frame and self.draft.point.frame.matches(self.draft.frame, 0.05):
                self.draft.frame = self.draft.point.frame  # not a displaced one
            self.draft.other_frames += self.step.frames.values()
            self.complete_analysis()

    def _analysed_point(self, stated: float) -> Point:
        """The energy line that the thermochemistry rests on. An excited state or a CASSCF has
        none of the kinds read here, and its energy is known from the thermochemistry alone."""
        point = min(self.step.points, key=lambda each: abs(each.hartree - stated), default=None)
        if point and (abs(point.hartree - stated) < _ROUNDING or point.kind != "SCF energy"):
            return point
        return Point(stated, None, "energy in the thermochemistry", self.frame, self.state)

    @on(r"(1[\\|]1[\\|].*)")
    def archive(self, first: str) -> None:
        text = first
        if not first.rstrip().endswith("@"):
            text += "".join(line[1:] for line in self.lines.until(r"@\s*$|^\s*$", 10**6))
            self.lines.back()
            text += self.lines.next()[1:]
        sections = text.replace("|", "\\").split("\\\\")
        if self.analysis is not self.step.earlier and self.analysis and len(sections) > 4:
            self.analysis.hessian = _archived_hessian(sections, 3 * len(self.analysis.frame))
            atoms = [atom.split(",") for atom in sections[3].split("\\")[1:]]
            if all(len(atom) in (4, 5) and re.fullmatch(r"-?\d*\.\d*", atom[-1]) for atom in atoms):
                rows = [(atom[0].split("(")[0], *atom[-3:]) for atom in atoms]
                self.analysis.other_frames.append(Frame(rows))

    @on(rf"E\(ZPE\)= *({FLOAT}) +E\(Thermal\)= *({FLOAT})")
    def composite_summary(self, zero_point: str, thermal: str) -> None:
        """G3 and G4 end with the summary of the method asked for; lesser ones come before it."""
        block = [*self.lines.until(r"Free Energy=", 30)]
        self.lines.back()
        values = re.findall(rf"(\S[^=]*?)= *({FLOAT})?", " ".join([*block, self.lines.next()]))
        index = next((i for i, (label, _) in enumerate(values) if "(0 K)" in label), None)
        if index is None or self.analysis is None:
            return
        method = values[index][0].removesuffix("(0 K)").strip()
        if self.composite and Level.of(method).method != Level.of(self.composite).method:
            return
        ground = number(values[index][1])
        # Gaussian 16 A.03 prints one label too many in G4, so each value stands a label early.
        if not values[-1][1]:
            ground = number(values[index - 1][1])
            heat = number(values[index][1]) - ground
            if abs(heat - number(thermal) + number(zero_point)) > _ROUNDING:
                raise ValueError("the composite summary does not add up")
            self.analysis.warnings.append(
                f"Gaussian printed its {method} summary with the labels shifted: the energy at 0 K "
                f"is {ground:.6f} hartree; the {values[index][1]} shown for it "
                "includes thermal energy."
            )
        level = Level.of(method, solvent=self.solvent)
        kind = f"{method} energy at 0 K less its zero-point energy"
        scaled = number(zero_point)
        self.point = Point(ground - scaled, level, kind, self.frame, self.state, scaled)
        self.analysis.point, self.composite = self.point, ""
        self.analysis.later_points.clear()

    @on(r"Normal termination of Gaussian")
    def normal_end(self) -> None:
        self.ended = self.expects_route = True
        if self.analysis is self.step.earlier and not re.search(
            r"\b(tda?|cis|eom|cas)", self.route
        ):
            self.offer_single_point()

    @on(r"(?:-- )?(Number of steps exceeded|Convergence failure -- run terminated)")
    def complaint(self, message: str) -> None:
        self.step.complaint = message

    @on(r"Error termination(.*)")
    def error_end(self, where: str) -> None:
        link = re.search(r"(?:link |\bl)(\d+)", where)
        self.fail(
            self.step.complaint or "error termination" + (f" in link {link[1]}" if link else "")
        )
        self.analysis, self.draft, self.expects_route = self.step.earlier, None, True

    def result(self) -> FrequencyJob:
        if self.composite and self.analysis:
            end = f"failed ({self.failure})" if self.failure else "is cut off"
            raise SpeciesError(
                f"the {self.composite.upper()} job {end} before its final energy. Run it again."
            )
        return super().result()


def _archived_hessian(sections: list[str], size: int) -> Array | None:
    """The lower triangle follows the section that ends with the count of imaginary modes."""
    for before, section in pairwise(sections):
        if "NImag=" in before and section.count(",") + 1 == size * (size + 1) // 2:
            hessian = np.zeros((size, size))
            hessian[np.tril_indices(size)] = np.fromstring(section, sep=",")
            return hessian + np.tril(hessian, -1).T
    return None
