"""Constants, units, errors, species and thermo models shared by every route."""
