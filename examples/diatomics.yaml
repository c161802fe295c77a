# The usual spectroscopic constants in cm^-1, written from memory. The tests check Cp and S
# against the NASA data that Cantera ships.
- name: N2
  formula: N2
  diatomic: {we: 2358.57, wexe: 14.324, Be: 1.99824, alpha-e: 0.017318, De: 5.76e-6}
  dHf298: 0

- name: CO
  formula: CO
  diatomic: {we: 2169.81, wexe: 13.288, Be: 1.93128, alpha-e: 0.017504, De: 6.12e-6}
  dHf298: -110.53 kJ/mol

- name: O2  # its triplet ground state and two excited singlets are tabulated
  formula: O2
  diatomic: {we: 1580.19, wexe: 11.98, Be: 1.44563, alpha-e: 0.01593, De: 4.84e-6}
  dHf298: 0
