"""Questions about a model's strings and derivations: probabilities, n-gram counts and samples."""
