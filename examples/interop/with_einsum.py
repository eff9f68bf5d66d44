"""An einsum with an open index, by tnsat and by NumPy."""

import numpy as np

import tnsat

a, b, c = np.random.default_rng(1).normal(size=(3, 4, 8, 8))
for pair in zip(
    tnsat.contract("nij,njk,nki->n", a, b, c), np.einsum("nij,njk,nki->n", a, b, c), strict=True
):
    print(*pair)
