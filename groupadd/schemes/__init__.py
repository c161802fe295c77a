"""The published schemes: each a data table and the rules that count its terms."""
