"""Thermochemistry from group additivity. `molthermo.estimate` is the way in."""

from typing import TYPE_CHECKING

from thermocore.lazy import loader

__all__ = ["identity"]

if TYPE_CHECKING:
    from groupadd.structure import identity
else:
    __getattr__ = loader(__name__, {"identity": "groupadd.structure"})
