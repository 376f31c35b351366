"""Progress, threads and signals. Each search here would run for an hour unless it is ended."""

import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path
from time import sleep

import pytest

import devns

HOUR = 3600
PATIENCE = 120
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")


@pytest.fixture
def hard(command, tmp_path):
    path = tmp_path / "hard.json"
    path.write_text(command("generate", "paper", "--size", 40, "--seed", 1).stdout)
    return path


def wait_until(condition):
    for _ in range(100 * PATIENCE):
        if condition():
            return
        sleep(0.01)
    pytest.fail("it never came about")


def thread_names(process):
    listed = subprocess.run(
        ["cat", *Path(f"/proc/{process}/task").glob("*/comm")], capture_output=True, text=True
    )
    return listed.stdout.split()


def test_progress_can_end_the_search(hard):
    reports = []

    def progress(report):
        reports.append((threading.get_ident(), report))
        if report.cost is not None:
            raise StopIteration

    result = devns.solve(hard, time_limit=HOUR, progress=progress)
    threads, reports = zip(*reports, strict=True)
    assert set(threads) == {threading.get_ident()}
    assert [report.cost is None for report in reports].count(False) == 1
    assert result.cost <= reports[-1].cost
    assert 0 <= reports[-1].fraction < 1


@on_linux
def test_an_error_in_progress_is_passed_on_and_ends_the_search(hard):
    with pytest.raises(ZeroDivisionError):
        devns.solve(hard, time_limit=HOUR, progress=lambda _: 1 / 0)
    wait_until(lambda: "devns" not in thread_names(os.getpid()))


@on_linux
def test_other_threads_run_and_ctrl_c_ends_the_search(hard):
    def interrupt():
        wait_until(lambda: thread_names(os.getpid()).count("devns") > 1)
        os.kill(os.getpid(), signal.SIGINT)

    # A shell starts a job in the background with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        devns.solve(hard, time_limit=HOUR, threads=3)
    signal.signal(signal.SIGINT, before)
    wait_until(lambda: "devns" not in thread_names(os.getpid()))


@on_linux
def test_ctrl_c_makes_the_command_give_its_best(program, hard):
    with subprocess.Popen(
        [program, "solve", hard, "--json", "--time-limit", str(HOUR), "--threads", "3"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_until(lambda: len(thread_names(process.pid)) > 2)
        process.send_signal(signal.SIGINT)
        out, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, errors, json.loads(out)["status"]) == (0, b"", "feasible")


def test_the_command_has_its_name_and_exit_status(command):
    assert command("--version").stdout == f"devns {devns.__version__}\n"
    refused = subprocess.run([sys.executable, "-m", "devns", "solve"], capture_output=True, text=True)
    assert refused.returncode == 2
    assert "Usage: devns solve" in refused.stderr


def test_solve_imports_no_other_package(examples):
    script = "import sys, devns; devns.solve(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output(
        [sys.executable, "-c", script, examples / "shop.json"], text=True
    ).split()
    assert "devns._native" in modules
    assert not {"numpy", "pandas", "scipy", "networkx"} & set(modules)
