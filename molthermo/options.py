"""The choices that decide how an input becomes a species."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Options:
    """One field per shared command-line option; the Python calls take the same keywords."""

    method: Literal["auto", "library", "groups", "statmech"] = "auto"
    scheme: str = "molthermo"  # a bundled scheme's name, or a scheme file
    phase: Literal["gas", "liquid", "solid"] = "gas"
    library: str | None = None  # None: the evaluated library, and seres-1977 as a last resort
    low_modes: Literal["harmonic", "grimme", "truhlar"] = "harmonic"
    frequency_scale: float = 1.0
    zpe_scale: float = 1.0
    symmetry_number: int | None = None
    optical_isomers: int | None = None
    references: tuple[str, ...] = ()  # files of species computed at the same level, for dHf
    calculator: str = "gfn2-xtb"
    file_pressure: float | None = None  # Pa, for thermo files that state none; None: 1 atm
