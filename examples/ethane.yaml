# Measured fundamentals, less the torsion at 289 cm^-1 that the rotor replaces. They are written
# from memory; the tests check that they give the measured entropy.
name: C2H6
smiles: CC
rotational-constants: [2.671, 0.6630, 0.6630]
frequencies: [822, 822, 995, 1190, 1190, 1379, 1388, 1468, 1468, 1469, 1469,
              2896, 2954, 2969, 2969, 2985, 2985]
symmetry-number: 6
rotors:
  - {inertia: 1.57 amu*angstrom^2, barrier: 12.2 kJ/mol, symmetry: 3}
dHf298: -84.0 kJ/mol
