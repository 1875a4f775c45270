"""The mathematics, in four layers: symbolic, solvers, parameters and numbers. It knows nothing of grammars."""
