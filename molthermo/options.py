"""The choices that decide how an input becomes a species."""

import math
import os
from dataclasses import dataclass, replace
from typing import Any, Literal

from thermocore.errors import InputError

SCHEMES = ("molthermo", "benson", "ritter-bozzelli", "domalski-hearing", "salmon-dalmazzone")
_CHOICES = {
    "method": ("auto", "library", "groups", "statmech"),
    "phase": ("gas", "liquid", "solid"),
    "library": (None, "evaluated", "seres-1977"),
    "low_modes": ("harmonic", "grimme", "truhlar"),
}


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
    calculator: Any = "gfn2-xtb"  # a name, or from Python an ASE calculator
    rotors: bool = True  # False: a computed molecule keeps its torsions harmonic
    file_pressure: float | None = None  # Pa, for thermo files that state none; None: 1 atm

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise self._bad(name, f"one of {', '.join(filter(None, choices))}")
        for name in ("frequency_scale", "zpe_scale"):
            if not 0.5 <= getattr(self, name) <= 1.5:
                raise self._bad(name, "a factor between 0.5 and 1.5")
        for name in ("symmetry_number", "optical_isomers"):
            count = getattr(self, name)
            if count is not None and not (count >= 1 and float(count).is_integer()):
                raise self._bad(name, "a whole number from 1 up")
        if self.file_pressure is not None and not 0 < self.file_pressure < math.inf:
            raise self._bad("file_pressure", "a pressure above zero, in Pa")
        one = isinstance(self.references, str | os.PathLike)
        paths: Any = [self.references] if one else self.references
        object.__setattr__(self, "references", tuple(map(os.fspath, paths)))
        object.__setattr__(self, "scheme", os.fspath(self.scheme))

    def portable(self) -> "Options":
        """The same choices for a worker, which may stand in another folder."""
        return replace(
            self,
            scheme=self.scheme if self.scheme in SCHEMES else os.path.abspath(self.scheme),
            references=tuple(
                os.path.abspath(r) if os.path.exists(r) else r for r in self.references
            ),
        )

    def _bad(self, name: str, expected: str) -> InputError:
        return InputError(
            f"{name.replace('_', '-')} must be {expected}, not '{getattr(self, name)}'."
        )
