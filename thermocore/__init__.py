"""Constants, units, errors, species and thermo models shared by every route."""

from typing import TYPE_CHECKING

from thermocore.lazy import loader

__all__ = ["Provenance", "Species", "ThermoModel"]

if TYPE_CHECKING:
    from thermocore.model import ThermoModel
    from thermocore.species import Provenance, Species
else:
    __getattr__ = loader(
        __name__,
        {
            "ThermoModel": "thermocore.model",
            "Provenance": "thermocore.species",
            "Species": "thermocore.species",
        },
    )
