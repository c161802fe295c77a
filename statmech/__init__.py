"""Thermochemistry from partition functions."""
