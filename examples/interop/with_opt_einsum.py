"""A count by opt_einsum in tnsat's order, and by tnsat in an order of opt_einsum's."""

import tnsat
from tnsat.generate import grid
from tnsat.interop import to_opt_einsum

formula = grid(8)

# For a GPU, convert the arrays first: [torch.as_tensor(x, device="cuda") for x in arrays].
expression, arrays, exponent = to_opt_einsum(formula)
print(expression(*arrays) * 10**exponent, tnsat.count(formula, optimizer="greedy").value)
