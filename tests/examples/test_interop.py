import runpy
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples" / "interop"


@pytest.mark.parametrize("library", ["quimb", "opt_einsum", "cotengra", "einsum", "executor"])
def test_each_line_has_one_value_found_in_two_ways(library, capsys):
    if library == "quimb":
        pytest.importorskip("quimb")
    script = str(EXAMPLES / f"with_{library}.py")
    if library == "executor":  # It may fork, which a process with other tests' threads must not.
        print(subprocess.check_output([sys.executable, script], text=True), end="")
    else:
        runpy.run_path(script, run_name="__main__")
    lines = capsys.readouterr().out.splitlines()
    assert lines
    for one, other in map(str.split, lines):
        assert complex(one) == pytest.approx(complex(other), rel=1e-10)
        assert abs(complex(one)) > 1e-3
