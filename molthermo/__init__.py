"""Cp, H and S of molecules by statistical mechanics and by group additivity."""
