"""To and from SymPy: `CertifiedReal`, comparison, conditions on parameters, and the zeros of formulas."""
