import os
import pty
import re
import shlex
import signal
import subprocess
import sys

import pytest

import tnsat
from tnsat import Result, generate
from tnsat._cli import count
from tnsat._cli.main import COMMANDS, _attach_signed_values, main
from tnsat._formats.cnf.writer import cnf_lines
from tnsat._model.log import explain

TNSAT = [sys.executable, "-m", "tnsat"]


@pytest.fixture
def small(tmp_path):
    (tmp_path / "small.cnf").write_text("p cnf 2 1\n1 2 0\n")
    return str(tmp_path / "small.cnf")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command, capsys):
    assert main([command, "--help"]) == 0
    text = capsys.readouterr().out
    assert f"usage: tnsat {command}" in text
    assert main(["--help"]) == 0
    assert max(map(len, (text + capsys.readouterr().out).splitlines())) <= 80


@pytest.mark.parametrize("words", [[], ["cuont"], ["count"], ["count", "f", "--engine", "x"]])
def test_bad_usage(words, capsys):
    assert main(words) == 2
    assert "usage:" in capsys.readouterr().err


@pytest.mark.parametrize("flag", ["--threads=0", "--memory=lots", "--timeout=-1", "--assume=x"])
def test_bad_values(flag, small, capsys):
    assert main(["count", small, flag]) == 2
    assert capsys.readouterr().err.count("\n") == 1


@pytest.mark.parametrize("value", ["-", "--", "-+0", "--+", "-1e-3", "-1,2", "-i", "-.5-2i"])
def test_a_value_may_begin_with_a_minus(value):
    assert _attach_signed_values(["--ket", value, "-q"]) == [f"--ket={value}", "-q"]


def test_an_option_is_not_taken_for_a_value():
    assert _attach_signed_values(["--claim", "--json"]) == ["--claim", "--json"]


@pytest.mark.parametrize(
    ("error", "status"), [(MemoryError, 3), (KeyboardInterrupt, 130), (ZeroDivisionError, 70)]
)
def test_failures_are_one_line_and_a_status(error, status, small, monkeypatch, capsys):
    def fail(*_, **__):
        raise error

    monkeypatch.delenv("TNSAT_DEBUG", raising=False)
    monkeypatch.setattr(count, "count_source", fail)
    assert main(["count", small]) == status
    assert capsys.readouterr().err.count("\n") == 1


def test_a_closed_pipe_is_silent(small):
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run([*TNSAT, "count", small], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, b"")


def test_a_small_count_loads_nothing_heavy(small):
    script = "import sys; from tnsat._cli.main import main; main(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, "count", small], text=True)
    assert not {"numpy", "pysat", "cotengra", "multiprocessing", "logging", "gzip"} & set(
        loaded.split()
    )


def test_on_a_terminal_the_bar_shows_and_ctrl_c_erases_it(tmp_path):
    hard = tmp_path / "hard.cnf"
    hard.write_text("\n".join(cnf_lines(generate.random_cnf(400, width=3, density=2, seed=1))))
    screen, device = pty.openpty()
    words = [*TNSAT, "count", hard, "--engine=cdp", "--threads=1", "--timeout=100"]
    with subprocess.Popen(words, stderr=device, env={**os.environ, "TERM": "xterm"}) as process:
        assert os.read(screen, 4096).startswith(b"\r\x1b[K")
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    assert os.read(screen, 1 << 16).endswith(b"\r\x1b[Ktnsat: interrupted\r\n")
    os.close(screen)
    os.close(device)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no full device")
@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("count noted.cnf -v 2>/dev/full", 0),
        ("count noted.cnf 2>&-", 0),
        ("count missing.cnf 2>/dev/full", 2),
        ("count --unknown 2>/dev/full", 2),
        ("check noted.cnf --claim 1 >/dev/full 2>/dev/full", 2),
        ("count noted.cnf >&- 2>/dev/full", 2),
    ],
)
def test_a_full_or_closed_stream_is_not_taken_for_a_disagreement(line, status, tmp_path):
    (tmp_path / "noted.cnf").write_text("p cnf 1 7\n1 0\n")
    script = f"exec {shlex.join(TNSAT)} {line}"
    assert subprocess.run(script, shell=True, cwd=tmp_path).returncode == status


def test_verbose_explains_on_standard_error(small, monkeypatch, capsys):
    def explaining(*_, **__):
        explain("%d%% of %s", 50, "it")
        return Result(value=3, exact=True, engine="cdp", satisfiable=True), tnsat.Formula()

    monkeypatch.setattr(count, "count_source", explaining)
    assert main(["count", small, "-v", "--json"]) == 0
    assert re.search(r"(?m)^c o \[ +\d+\.\d{3} s\] 50% of it$", capsys.readouterr().err)
    assert main(["count", small]) == 0
    assert not capsys.readouterr().err


def test_errors_name_flags_here_and_keywords_in_python(small, capsys):
    assert main(["count", small, "--engine=cdp", "--plan=p"]) == 2
    assert "--plan is for the tensor engine, not for --engine cdp" in capsys.readouterr().err
    with pytest.raises(tnsat.InputError, match=r"`plan` is for .*, not for engine='cdp'"):
        tnsat.count(small, engine="cdp", plan="p")


@pytest.mark.parametrize(
    ("size", "status", "hint"),
    [("8", 2, "--memory 8G?"), ("0.5", 2, "512M or 8G"), ("8000", 0, "--memory 8000M?")],
)
def test_memory_without_a_unit(size, status, hint, small, capsys):
    assert main(["count", small, "--memory", size]) == status
    assert hint in capsys.readouterr().err
    assert main(["count", small, "--memory", "8000000000"]) == 0
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    ("command", "number"), [("bench", "SIGTERM"), ("bench", "SIGHUP"), ("check", "SIGHUP")]
)
def test_a_signal_that_ends_us_ends_the_solver(command, number, small, tmp_path):
    os.mkfifo(tmp_path / "alive")
    number = getattr(signal, number)
    words = [*TNSAT, command, small, "--solver", "sh -c 'exec sleep 30 >alive'"]
    with (
        subprocess.Popen(
            words, cwd=tmp_path, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)
        ) as process,
        open(tmp_path / "alive", "rb", buffering=0) as alive,
    ):
        process.send_signal(number)
        assert process.wait() == 128 + number
        os.set_blocking(alive.fileno(), False)
        assert alive.read() == b""  # None for as long as the solver holds its end open
