"""The parts of n-gram counting: patterns of symbols, classes of words, and the products of matrices that join them."""
