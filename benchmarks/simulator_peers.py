"""One answer from a simulator, for simulators.py: `simulator_peers.py PEER QUESTION FILE ARGUMENT`.

The ket is all zeros. It prints the value, and the seconds since its imports and any warm-up.
"""

import json
import os
import re
import sys
import tempfile
import time
import warnings
from pathlib import Path

from circuit_families import ansatz

started = 0.0


def start_clock():
    global started
    started = time.perf_counter()


def aer(method, question, path, argument):
    from qiskit import QuantumCircuit
    from qiskit_aer import AerSimulator

    start_clock()
    simulator = AerSimulator(method=method, max_parallel_threads=1, max_memory_mb=-1)
    circuit = QuantumCircuit.from_qasm_file(path)
    if question == "sample":
        circuit.measure_all()
        return len(simulator.run(circuit, shots=int(argument), memory=True).result().get_memory())
    if argument == "*":
        circuit.save_statevector()
        return simulator.run(circuit, shots=1).result().data()["statevector"].data[0]
    circuit.save_amplitudes([int(argument[::-1], 2)])
    return simulator.run(circuit, shots=1).result().data()["amplitudes"][0]


def stim(_, question, path, argument):
    """Stim has no amplitudes. It gives their modulus, by postselecting on each qubit in turn."""
    import stim

    start_clock()
    text = Path(path).read_text().split("];\n", 1)[1]
    circuit = stim.Circuit(text.replace("q[", "").replace("],", " ").replace("];", "").upper())
    if question == "sample":
        circuit.append("M", range(circuit.num_qubits))
        return len(circuit.compile_sampler().sample(int(argument)))
    simulator, halvings = stim.TableauSimulator(), 0
    simulator.do(circuit)
    for qubit, bit in enumerate(argument):
        known = simulator.peek_z(qubit)
        if known == (1 if bit == "1" else -1):
            return 0.0
        halvings += not known
        simulator.postselect_z(qubit, desired_value=bit == "1")
    return 2 ** (-halvings / 2)


def quizx(_, question, path, bra):
    import quizx

    start_clock()
    graph = quizx.qasm(Path(path).read_text())
    graph.apply_state("0" * len(bra))
    graph.apply_effect(bra)
    quizx.full_simp(graph)
    decomposer = quizx.Decomposer(graph)
    decomposer.with_full_simp()
    decomposer.with_split_graph_components(True)
    decomposer.decompose("BssWithCats")
    return complex(decomposer.get_scalar())


def pyzx(_, question, path, bra):
    """By rank-width, from the folder TNSAT_PYZX: that needs PyZX 0.10, and quizx needs 0.9."""
    sys.path.insert(0, os.environ.get("TNSAT_PYZX", ""))
    import pyzx

    start_clock()
    graph = pyzx.Circuit.from_qasm_file(path).to_graph()
    graph.apply_state("0" * len(bra))
    graph.apply_effect(bra)
    pyzx.full_reduce(graph)
    return complex(pyzx.tensorfy(graph, strategy="rw-auto").item())


def quimb(method, question, path, argument):
    from quimb import kron, pauli
    from quimb.tensor import Circuit

    if not started:  # Numba compiles in the first call.
        with tempfile.NamedTemporaryFile("w") as small:
            small.write(ansatz(8, 3))
            small.flush()
            start_clock()
            quimb(method, question, small.name, "2" if question == "sample" else "Z3 X4")
    start_clock()
    # Its own reader lacks rzz.
    (_, _, qubits), *gates = re.findall(r"(\w+)(?:\((.*)\))? (q\[.*);", Path(path).read_text())
    circuit = Circuit(int(qubits[2:-1]))
    for name, angle, wires in gates:
        circuit.apply_gate(
            name.upper(), *([float(angle)] if angle else ()), *map(int, re.findall(r"\d+", wires))
        )
    if question == "sample":
        draw = circuit.sample_gate_by_gate if method == "gate_by_gate" else circuit.sample
        return len(list(draw(int(argument), seed=0)))
    total = 0
    for term in argument.split(" + "):
        factors = re.findall(r"([XYZ])(\d+)", term)
        matrix = kron(*(pauli(letter) for letter, _ in factors))
        where = [int(qubit) for _, qubit in factors]
        total += circuit.local_expectation(matrix, where, dtype="complex128")
    return total


def main():
    name, *question = sys.argv[1:]
    name, _, method = name.partition(":")
    warnings.simplefilter("ignore")
    peer = {peer.__name__: peer for peer in (aer, stim, quizx, pyzx, quimb)}[name]
    value = complex(peer(method, *question))
    print(
        json.dumps(
            {"real": value.real, "imag": value.imag, "seconds": time.perf_counter() - started}
        )
    )


if __name__ == "__main__":
    main()
