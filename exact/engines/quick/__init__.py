"""Enclosures of the weights of strings, prefixes and lengths, for when a few proved digits are enough."""
