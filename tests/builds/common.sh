# What tests/run, .ci/run and the scripts in this folder share.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
export PIP_DISABLE_PIP_VERSION_CHECK=1

# The tests that are mostly about the C++, less the slow ones that have a quicker sibling. The
# longest comes first, so that the others run beside it.
slow_siblings='(test_exact_totals_match and (0-2 or 0-4 or 9-2 or 9-4))
  or (test_sliced_networks and (32 or 64))
  or test_a_technique_keeps_the_value or test_weights_of_any_size or test_dpll_takes_over
  or test_timed_contraction or test_corpus_files or (test_dpll_hands_over and integer)
  or test_a_clause_learned_from or (test_each_rule_and_gadget and (complex or fraction))
  or test_the_oracle_can_be_paused or test_a_chain_of_triples or test_pausing_loses_nothing
  or (test_one_step_in_floats and (1-16 or 1-32 or 3-16))'
native_tests=(tests/counting/test_{fuzzing,contraction}.py tests/formats tests/preprocess tests/cdp
  tests/circuits/test_methods.py tests/counting/test_compiled.py tests/tensor --ignore=tests/formats/circuits -k "not ($(echo $slow_siblings))"
  --deselect 'tests/tensor/test_limits.py::test_a_pass_that_was_stopped_can_be_run_again[1]')

# Activates .venv, or $TNSAT_VENV, and makes it first if need be.
enter_environment() {
  local venv=${TNSAT_VENV:-$root/.venv}
  [ -x "$venv/bin/python" ] || python3 -m venv "$venv"
  . "$venv/bin/activate"
}

# Installs what tnsat and the named extras need, without building tnsat. "build" names the tools.
install_requirements() {
  python -m pip install --quiet --requirement <(python "$root/tests/builds/requirements.py" "$@")
}

# Builds the modules in build/$1 with assertions on, and makes Python import them. Other arguments
# go to CMake. The modules go in a copy of the package, so that no other build can hide them.
use_build() {
  local folder=$root/build/$1
  shift
  cmake -S "$root" -B "$folder" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=None -DTNSAT_WERROR=ON \
    -DTNSAT_CHECKED=ON -DPython_EXECUTABLE="$(command -v python)" "$@" >/dev/null
  cmake --build "$folder" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" -- --quiet -k 0 >&2
  site=$(mktemp -d)
  trap 'rm -rf "$site"' EXIT
  tar -c -C "$root" --exclude='*.so' --exclude='*.[ch]pp' tnsat | tar -x -C "$site"
  cmake --install "$folder" --prefix "$site" >/dev/null
  export PYTHONPATH=$site${PYTHONPATH:+:$PYTHONPATH} PYTHONSAFEPATH=1
}

# Runs a command on the modules of `use_build`, or with no command the tests that are mostly about
# the C++. An editable install would come before those modules, so it is refused.
# `launcher` holds words to put before a command.
launcher=(env)
run_or_test() {
  "${launcher[@]}" python -c 'import sys, tnsat._native.cdp as module
if not module.__file__.startswith(sys.argv[1]):
    sys.exit(f"{module.__file__} hides the build: set TNSAT_VENV to another environment")' "$site"
  if [ $# -gt 0 ]; then
    "${launcher[@]}" "$@"
  else
    cd "$root"
    TNSAT_FORMULAE=${TNSAT_FORMULAE:-120} python -m pytest --quiet --numprocesses auto "${native_tests[@]}"
  fi
}
