"""A count by cotengra on tnsat's sliced tree, and by tnsat on a tree of cotengra's."""

import cotengra

import tnsat
from tnsat.generate import regular_cover
from tnsat.interop import to_cotengra

formula = regular_cover(60)

tree, arrays, exponent = to_cotengra(formula, memory="16K")
total = sum(tree.contract_slice(arrays, number) for number in range(tree.nslices))

optimizer = cotengra.RandomGreedyOptimizer(max_repeats=8, parallel=False)
print(total * 10**exponent, tnsat.count(formula, optimizer=optimizer).value)
