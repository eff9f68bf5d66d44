"""An amplitude contracted by quimb, and a network of quimb's contracted by tnsat."""

import quimb.tensor as qtn

import tnsat
from tnsat.interop import to_quimb

circuit = tnsat.Circuit(3).h(0).cx(0, 1).rx(0.5, 1).cx(1, 2).ry(1.0, 0)
network = to_quimb(circuit, bra="111", ket="0")
print(network.contract(all, output_inds=()), tnsat.amplitude(circuit, bra="111", ket="0").value)

state = qtn.PEPS.rand(3, 3, bond_dim=2, seed=1)
norm = state.H & state
print(tnsat.contract(norm), norm.contract(all, optimize="greedy"))
