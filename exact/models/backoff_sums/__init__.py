"""Sums over a large back-off model, in time linear in its rules. These modules need NumPy, so import them late."""
