"""Seeded circuits as OpenQASM 2, for the benchmarks."""

import random


def _text(qubits, lines):
    return "\n".join(['OPENQASM 2.0;\ninclude "qelib1.inc";', f"qreg q[{qubits}];", *lines, ""])


def _gate(name, *wires):
    return f"{name} {','.join(f'q[{wire}]' for wire in wires)};"


def clifford_text(qubits, gates, t_gates, seed):
    """H, S and CX in equal shares, on qubits drawn from the whole register."""
    rng = random.Random(seed)
    names = rng.choices(("h", "s", "cx"), k=gates - t_gates) + ["t"] * t_gates
    rng.shuffle(names)
    return _text(
        qubits, (_gate(name, *rng.sample(range(qubits), 1 + (name == "cx"))) for name in names)
    )


def hidden_shift(qubits, triples, seed):
    """The benchmark of Bravyi and Gosset (2016), with so many CCZ gates in each of two oracles."""
    rng, half = random.Random(seed), qubits // 2
    oracle = []
    for _ in range(triples):
        oracle += [(rng.sample(range(half), rng.randint(1, 2))) for _ in range(200)]
        oracle.append(rng.sample(range(half), 3))
    shift = [rng.getrandbits(1) for _ in range(qubits)]
    layer = [_gate("h", q) for q in range(qubits)]
    products = [_gate("cz", q, q + half) for q in range(half)]

    def on(offset):
        for wires in ([wire + offset for wire in gate] for gate in oracle):
            if len(wires) == 3:
                yield from (_gate("h", wires[2]), _gate("ccx", *wires), _gate("h", wires[2]))
            else:
                yield _gate("cz" if len(wires) == 2 else "z", *wires)

    signs = [_gate("z", q) for q in range(qubits) if shift[q]]
    lines = [*layer, *on(0), *products, *layer, *signs, *on(half), *products, *layer]
    return _text(qubits, lines), "".join(map(str, shift))


def ansatz(qubits, layers, seed=0):
    rng, lines = random.Random(seed), []
    for _ in range(layers):
        lines += [
            _gate(f"r{axis}({rng.uniform(0, 6.28):.6f})", q) for q in range(qubits) for axis in "yz"
        ]
        lines += [_gate("cx", q, q + 1) for start in (0, 1) for q in range(start, qubits - 1, 2)]
    return _text(qubits, lines)


def qaoa(qubits, rounds, seed=0):
    """On a ring with a random matching, which is a cubic graph."""
    rng, order = random.Random(seed), list(range(qubits))
    rng.shuffle(order)
    edges = [(q, (q + 1) % qubits) for q in range(qubits)] + list(
        zip(order[::2], order[1::2], strict=True)
    )
    lines = [_gate("h", q) for q in range(qubits)]
    for _ in range(rounds):
        cost, mixer = f"rzz({rng.random():.6f})", f"rx({rng.random():.6f})"
        lines += [_gate(cost, *edge) for edge in edges] + [_gate(mixer, q) for q in range(qubits)]
    return _text(qubits, lines), edges


def grid(side, depth, seed=0):
    rng, lines = random.Random(seed), []
    for layer in range(depth):
        lines += [_gate(f"ry({rng.uniform(0, 3.14):.6f})", q) for q in range(side * side)]
        for a in range(side):
            for b in range(layer // 2 % 2, side - 1, 2):
                wires = (
                    (a * side + b, a * side + b + 1)
                    if layer % 2
                    else (b * side + a, b * side + side + a)
                )
                lines.append(_gate("cz", *wires))
    return _text(side * side, lines + [_gate("h", q) for q in range(side * side)])
