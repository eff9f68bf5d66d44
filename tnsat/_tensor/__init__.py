"""The tensor engine: encode, simplify, plan, slice and contract."""
