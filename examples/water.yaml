name: H2O
formula: H2O
rotational-constants: [27.87, 14.53, 9.31]  # cm^-1
frequencies: [1592, 3587, 3726]  # cm^-1
symmetry-number: 2
multiplicity: 1
dHf298: -241.826 kJ/mol
