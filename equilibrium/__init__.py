"""Reactions, equilibria and rates, behind `molthermo.Reaction`, `equilibrate` and `rate`."""

from typing import TYPE_CHECKING

from thermocore.lazy import loader

__all__ = ["Equilibrium", "RateConstant"]

if TYPE_CHECKING:
    from equilibrium.mixture import Equilibrium
    from equilibrium.rate_constant import RateConstant
else:
    __getattr__ = loader(
        __name__,
        {"Equilibrium": "equilibrium.mixture", "RateConstant": "equilibrium.rate_constant"},
    )
