"""Questions about a model as a whole: consistency, masses, expectations, entropy and matrices."""
