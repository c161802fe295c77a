"""Reaction thermochemistry, equilibria and rate constants."""
