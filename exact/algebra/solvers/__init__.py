"""Solvers for systems with non-negative coefficients: linear systems, least fixed points and Perron roots."""
