"""How any question is run: once for numbers, or once for each case of the parameters, with its answer in SymPy."""
