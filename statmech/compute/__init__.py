"""From a structure to its lowest conformer, Hessian and torsion scans, with any ASE calculator."""
