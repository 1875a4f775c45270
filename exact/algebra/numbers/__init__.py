"""Numbers: balls, reals that are known by their enclosures, number fields, and the recognition of digits."""
