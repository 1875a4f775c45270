"""What the text of every model is made of: symbols, weights, trees, and their tokens."""
