"""Readers for quantum-chemistry output: one file per program, all returning one record."""
