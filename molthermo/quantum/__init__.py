"""Species from quantum chemistry: output files, ASE objects and enthalpies of formation."""
