"""Fitting group schemes: the tables that go in, and the report that comes out."""
