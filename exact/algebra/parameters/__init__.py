"""Values that depend on parameters: formulas, their signs, the cases that signs make, and sums of logarithms."""
