name: C2H5OH
output: qc/ethanol.out
rotors:
  - {atoms: [1, 2], barrier: 14 kJ/mol}  # the methyl group
  - {atoms: [1, 2, 3, 9], scan: ethanol-scan.csv}  # the hydroxyl group
dHf298: groups
