set(network encoding/tensor.cpp encoding/network.cpp encoding/encode.cpp encoding/simplify.cpp)
set(planning planning/eliminate.cpp planning/core.cpp planning/tree.cpp planning/anneal.cpp
             planning/program.cpp planning/fuse.cpp planning/schedule.cpp)
set(execution execution/thread_pool.cpp execution/loops.cpp execution/blocking.cpp
              execution/executor.cpp execution/vector_executor.cpp)
set(einsum einsum/equation.cpp einsum/tree.cpp einsum/anneal.cpp einsum/schedule.cpp
           einsum/layout.cpp einsum/product.cpp einsum/run.cpp)
set(circuits circuits/gates.cpp circuits/gate_matrices.cpp circuits/blocks.cpp states/sweep.cpp
             circuits/gate_network.cpp circuits/stages.cpp states/state_vector.cpp states/matrix.cpp
             states/chain.cpp states/chain_questions.cpp states/compression.cpp
             clifford/bitset.cpp clifford/reduction.cpp clifford/decomposition.cpp)
set(bindings encoding/bind_network.cpp planning/bind_planning.cpp execution/bind_execution.cpp
             einsum/bind_einsum.cpp circuits/bind_circuits.cpp clifford/bind_clifford.cpp)
tnsat_module(tensor ${network} ${planning} ${execution} ${einsum} ${circuits} ${bindings})

# Each group is compiled as one unit, which halves the time of an install.
set_target_properties(tensor PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(group network planning execution einsum circuits bindings)
  set_source_files_properties(${${group}} PROPERTIES UNITY_GROUP ${group})
endforeach()

# Exact arithmetic in floats depends on where rounding happens, so the compiler may not fuse.
target_compile_options(tensor PRIVATE -ffp-contract=off $<$<CONFIG:Release>:-O2>)

function(tensor_kernels bytes)
  add_library(kernels${bytes} OBJECT execution/kernels.cpp einsum/tiles.cpp
                                     states/state_kernels.cpp)
  target_compile_definitions(kernels${bytes} PRIVATE
    TNSAT_VECTOR_BYTES=${bytes} TNSAT_KERNELS=kKernels${bytes} TNSAT_TILES=kTiles${bytes}
    TNSAT_STATE_KERNELS=kStateKernels${bytes})
  target_compile_options(kernels${bytes} PRIVATE -ffp-contract=off -fvisibility=hidden ${ARGN})
  tnsat_warnings(kernels${bytes})
  target_link_libraries(tensor PRIVATE kernels${bytes})
endfunction()

option(TNSAT_EMULATED_WIDTHS "Build the wide kernels from narrow instructions, to test them" OFF)
tensor_kernels(16)
if(TNSAT_EMULATED_WIDTHS)
  target_compile_definitions(tensor PRIVATE TNSAT_EMULATED_WIDTHS)
  tensor_kernels(32 -Wno-psabi)
  tensor_kernels(64 -Wno-psabi)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  target_compile_definitions(tensor PRIVATE TNSAT_X86)
  # Annealing counts bits. POPCNT is in every x86-64 processor since 2008.
  target_compile_options(tensor PRIVATE -mpopcnt)
  tensor_kernels(32 -mavx2 -mfma)
  tensor_kernels(64 -mavx512f -mfma)
endif()
