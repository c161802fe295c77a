"""The keys of a species file, one module for each group of them."""
