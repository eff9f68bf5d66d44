"""The CDP engine: the paper's algorithms in plain Python, and the fast native search."""
