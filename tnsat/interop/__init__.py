"""The tensor network of a formula or a circuit, for quimb, opt_einsum and cotengra.

For the other direction, see `tnsat.contract`.
"""

from tnsat.interop._export import to_cotengra, to_opt_einsum, to_quimb

__all__ = ["to_cotengra", "to_opt_einsum", "to_quimb"]
