tnsat_module(formats module.cpp ratio.cpp scanner.cpp weight_table.cpp)
