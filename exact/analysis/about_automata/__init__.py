"""Questions about a model beside an automaton: acceptance, ambiguity, cross-entropy and distance."""
