tnsat_module(auto blocked.cpp cnf.cpp eliminate.cpp equivalences.cpp gates.cpp module.cpp
             occurrences.cpp probe.cpp prune.cpp simplify.cpp solver.cpp vivify.cpp)
