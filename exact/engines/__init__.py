"""The algorithms that answer questions: charts, intersection, counting, search and sampling.

An engine sees a reduction or a machine, and never a model.
"""
