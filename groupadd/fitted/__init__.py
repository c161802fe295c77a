"""Group schemes fitted to data: the shipped `molthermo` scheme, and those that users fit."""

from groupadd.fitted.scheme import load_scheme

__all__ = ["load_scheme"]
