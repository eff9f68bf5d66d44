tnsat_module(formats module.cpp digits.cpp plain_circuit.cpp qasm.cpp qasm_text.cpp qsim.cpp ratio.cpp scanner.cpp weight_table.cpp)
