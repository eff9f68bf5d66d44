tnsat_module(formats module.cpp digits.cpp qasm.cpp qasm_text.cpp ratio.cpp scanner.cpp weight_table.cpp)
