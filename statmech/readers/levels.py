"""Levels of theory, spelled so that equal text means energies that may be subtracted."""

import re
from dataclasses import dataclass

CUSTOM_BASIS = "custom basis"

_COMPOSITE = r"g[1-4](mp2)?(b3)?|(ro)?cbs-?(4[mo]?|q|qb3o?|apno)|w1(u|bd|ro)?"
_DOUBLE_HYBRID = (
    r"(ri)?(.*2(gp|k|t)?plyp|(rev)?d[so]d|pbe0dh|pbe02|pbeqidh|pwpb95|xyg|wb97x2|wb97m\(2\)).*"
)
# From the cheapest family of methods up; the last that matches counts, and none means DFT.
_LADDER = {
    0: r"am1|pm\d.*|pddg|mndo|zindo|dftb.*|gfn.*|xtb\d?",
    1: r"hf(3c)?|casscf",
    3: rf".*mp\d.*|{_DOUBLE_HYBRID}",
    4: r".*(ccs?d|cisd|cepa|mrci|nevpt|caspt).*|bd.*",
    5: _COMPOSITE,
}
_DFT = 2
_SYNONYMS = {
    "scf": "hf",
    "hfscf": "hf",
    "b+hflyp": "b3lyp",
    "pbe1pbe": "pbe0",
    "pbepbe": "pbe",
    "mp4": "mp4(sdtq)",
    "mp4sdtq": "mp4(sdtq)",
    "mp4sdq": "mp4(sdq)",
    "cbsqb3": "cbs-qb3",
    "gfn2xtb": "gfn2-xtb",
    "gfn1xtb": "gfn1-xtb",
    "gfn0xtb": "gfn0-xtb",
    "gfnff": "gfn-ff",
}
_SPIN_PREFIX = re.compile(r"^(?:r?hf-(?=[ru]))?(?:ro|r|u)(?=hf|ks|mp\d|ccs?d|qcisd|cisd)")


@dataclass(frozen=True)
class Level:
    """A method and what else decides its energy. Build it with `Level.of`."""

    method: str
    basis: str
    details: tuple[str, ...]  # dispersion correction, frozen core and the like
    solvent: str

    @classmethod
    def of(cls, method: str, basis: str = "", *details: str, solvent: str = "") -> "Level":
        """Restricted and unrestricted variants are one level, as in any reaction of radicals."""
        method = re.sub(r"[-_ ]", "", _SPIN_PREFIX.sub("", method.lower()))
        kept = sorted({detail.lower() for detail in details if detail})
        return cls(_SYNONYMS.get(method, method), _basis(basis), tuple(kept), solvent.lower())

    @property
    def rank(self) -> int:
        """Semi-empirical 0, HF 1, DFT 2, perturbation 3, coupled cluster 4, composite 5."""
        ranks = (rank for rank, names in _LADDER.items() if re.fullmatch(names, self.method))
        return max(ranks, default=_DFT)

    @property
    def is_correlated(self) -> bool:
        """Whether the energy has a part beyond the self-consistent field."""
        return self.rank > _DFT

    def __str__(self) -> str:
        name = f"{self.method}/{self.basis}" if self.basis and self.rank % 5 else self.method
        return " ".join([name, *self.details, *([f"in {self.solvent}"] if self.solvent else [])])

    def in_program(self, program: str) -> str:
        """One name can be two levels: ORCA's B3LYP puts water 100 kJ/mol above Gaussian's, and
        frozen cores and d functions differ too. Only the GFN methods are the same everywhere."""
        return str(self) if self.method.startswith("gfn") else f"{self} ({program})"


def is_composite(keyword: str) -> bool:
    return bool(re.fullmatch(_COMPOSITE, Level.of(keyword).method))


def _basis(name: str) -> str:
    name = name.lower().strip()
    if name in ("gen", "genecp", "general", "mixed"):
        return CUSTOM_BASIS
    name = name.replace("g**", "g(d,p)").replace("g*", "g(d)")
    name = re.sub(r"(?<=[dfp])_(?=\d?[pd])", ",", name)  # Psi4's 6-31G(d_p)
    return re.sub(r"^def2[-_]?", "def2-", name)
