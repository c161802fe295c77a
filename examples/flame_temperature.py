"""Adiabatic flame temperature of stoichiometric methane and air, from our thermo and GRI-Mech's."""

import sys

import cantera as ct

for mechanism in (sys.argv[1], "gri30.yaml"):
    gas = ct.Solution(mechanism)
    gas.TPX = 300, ct.one_atm, "CH4:1, O2:2, N2:7.52"
    gas.equilibrate("HP")
    print(f"{mechanism}: {gas.n_species} species, adiabatic flame temperature {gas.T:.1f} K")
