"""Thermochemistry from partition functions. `molthermo.load` and `compute` are the ways in."""

from typing import TYPE_CHECKING

from thermocore.lazy import loader

__all__ = ["IdealGas"]

if TYPE_CHECKING:
    from statmech.ideal_gas import IdealGas
else:
    __getattr__ = loader(__name__, {"IdealGas": "statmech.ideal_gas"})
