// Finds a hidden shift with one query to a shifted bent function and one to its dual.
// From |000000> it ends in the shift, |101100>:
//     tnsat amplitude examples/hidden-shift.qasm --bra 101100 --ket 0
OPENQASM 3.0;
include "stdgates.inc";

qubit[3] a;
qubit[3] b;

gate shift a0, a2, b0 { x a0; x a2; x b0; }

h a;
h b;

// The phase (-1)^f, for f(a, b) = a.b + a0 a1 a2, at the shifted argument.
shift a[0], a[2], b[0];
cz a, b;
ctrl(2) @ z a[0], a[1], a[2];
shift a[0], a[2], b[0];

h a;
h b;

// The dual of f is a.b + b0 b1 b2.
cz a, b;
ctrl(2) @ z b[0], b[1], b[2];

h a;
h b;
