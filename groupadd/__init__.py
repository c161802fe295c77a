"""Thermochemistry from group additivity."""
