"""One amplitude from quimb or Aer, for circuits.py: `circuit_peers.py PEER FILE STATE SECONDS`.

The clock starts after the imports and a warm-up, and covers reading the file. The state, 0 or +,
is both the bra and the ket. Past the time limit the process ends by SIGALRM.
"""

import json
import signal
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path


def quimb(path, state, **options):
    from quimb.tensor import Circuit
    from quimb.tensor.circuit.qasm import parse_openqasm2_file, parse_qsim_file

    parsed = (parse_openqasm2_file if path.endswith(".qasm") else parse_qsim_file)(path)
    circuit = Circuit(parsed["n"])
    layer = [("H", qubit) for qubit in range(parsed["n"]) if state == "+"]
    circuit.apply_gates([*layer, *parsed["gates"], *layer])
    return circuit.amplitude("0" * parsed["n"], dtype="complex128", **options)


def quimb_hyper(path, state, refine=False):
    """The search stops once it has taken as long as its best tree would take to contract.

    Refining each trial's tree pays on the larger circuits, and only costs time on the small ones.
    """
    from cotengra import HyperOptimizer

    optimizer = HyperOptimizer(
        minimize="combo",
        max_time="rate:1e9",
        slicing_opts={"target_size": 2**27},
        reconf_opts={} if refine else None,
        parallel=False,
    )
    return quimb(path, state, optimize=optimizer)


def from_qsim(path):
    """Qiskit has no reader for qsim. This one knows the gates of the GRCS circuits."""
    from qiskit import QuantumCircuit
    from qiskit.circuit import library

    gates = {
        "h": library.HGate(),
        "t": library.TGate(),
        "cz": library.CZGate(),
        "is": library.iSwapGate(),
        "x_1_2": library.SXGate(),
        "y_1_2": library.RYGate(1.5707963267948966),
    }
    (qubits,), *lines = filter(None, map(str.split, Path(path).read_text().splitlines()))
    circuit = QuantumCircuit(int(qubits))
    for _, name, *wires in lines:
        circuit.append(gates[name], list(map(int, wires)))
    return circuit


def aer(path, state):
    from qiskit import QuantumCircuit
    from qiskit_aer import AerSimulator

    simulator = AerSimulator(method="statevector", precision="double", max_parallel_threads=1)
    body = QuantumCircuit.from_qasm_file(path) if path.endswith(".qasm") else from_qsim(path)
    body.remove_final_measurements()
    circuit = QuantumCircuit(body.num_qubits)
    if state == "+":
        circuit.h(circuit.qubits)
    circuit.compose(body, inplace=True)
    if state == "+":
        circuit.h(circuit.qubits)
    while own := set(circuit.count_ops()) - {"barrier", *simulator.target.operation_names}:
        circuit = circuit.decompose(list(own))
    circuit.save_amplitudes([0])
    return simulator.run(circuit, shots=1).result().data()["amplitudes"][0]


def warm_up(peer):
    """One small circuit of each format, so that no compiling by Numba falls in the timed run."""
    qasm, qsim = ['OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[9];'], ["9"]
    for step in range(72):
        a, b = step % 9, (step + 1 + step // 9) % 9
        qasm += [f"u3(1,2,{step}) q[{a}];", f"c{'xz'[step % 2]} q[{a}],q[{b}];", f"t q[{b}];"]
        qsim += [f"{step} {'xy'[step % 2]}_1_2 {a}", f"{step} cz {a} {b}", f"{step} t {b}"]
    with tempfile.TemporaryDirectory() as folder:
        for name, lines, state in (("a.qasm", qasm, "+"), ("a.qsim", qsim, "0")):
            Path(folder, name).write_text("\n".join(lines))
            peer(str(Path(folder, name)), state)


def main():
    name, path, state, limit = sys.argv[1:]
    refined = partial(quimb_hyper, refine=True)
    peer = {"quimb": quimb, "quimb-hyper": quimb_hyper, "quimb-refined": refined, "aer": aer}[name]
    warnings.simplefilter("ignore")
    warm_up(peer)
    signal.setitimer(signal.ITIMER_REAL, float(limit))
    started = time.perf_counter()
    value = complex(peer(path, state))
    seconds = time.perf_counter() - started
    signal.setitimer(signal.ITIMER_REAL, 0)
    print(json.dumps({"real": value.real, "imag": value.imag, "seconds": seconds}))


if __name__ == "__main__":
    main()
