"""Cp, H and S of molecules by statistical mechanics and by group additivity.

Values are in SI units (K, Pa, J/mol, J/mol/K) at a standard state of 1 bar.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from molthermo.api import build, compute, estimate, load, lookup, resolve
    from molthermo.crosscheck.comparison import compare
    from molthermo.mechanism.reading import read
    from molthermo.mechanism.writer import write
    from molthermo.reactions.kinetics import rate
    from molthermo.reactions.mixture import equilibrate
    from molthermo.reactions.reaction import Reaction
    from thermocore.errors import (
        InputError,
        MolthermoError,
        MolthermoWarning,
        RangeWarning,
        SpeciesError,
    )
    from thermocore.species import Species

__all__ = [
    "InputError",
    "MolthermoError",
    "MolthermoWarning",
    "RangeWarning",
    "Reaction",
    "Species",
    "SpeciesError",
    "build",
    "compare",
    "compute",
    "equilibrate",
    "estimate",
    "load",
    "lookup",
    "rate",
    "read",
    "resolve",
    "write",
]

# Loaded on first use, so that `molthermo --help` imports neither NumPy nor RDKit.
_HOMES = {
    "molthermo.api": ("build", "compute", "estimate", "load", "lookup", "resolve"),
    "molthermo.crosscheck.comparison": ("compare",),
    "molthermo.mechanism.reading": ("read",),
    "molthermo.mechanism.writer": ("write",),
    "molthermo.reactions.kinetics": ("rate",),
    "molthermo.reactions.mixture": ("equilibrate",),
    "molthermo.reactions.reaction": ("Reaction",),
    "thermocore.errors": (
        "InputError",
        "MolthermoError",
        "MolthermoWarning",
        "RangeWarning",
        "SpeciesError",
    ),
    "thermocore.species": ("Species",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'molthermo' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
