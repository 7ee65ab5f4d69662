"""Dead processes, interrupts, threads, forks and exits."""

import gc
import multiprocessing
import os
import pickle
import random
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from mpmath import mp

import crease
from crease import _process


def square() -> crease.Problem:
    return crease.Problem(f="x^2", x0=0)


def slow() -> crease.Problem:
    """Its derivatives of order 100 take minutes."""
    return crease.Problem(f="sum(i=1..50, exp(sin(i*x1*x2 + cos(x1+x2))))", x0=[1, 2])


def pid_of(problem: crease.Problem) -> int:
    assert problem._oracle._child
    return problem._oracle._child.process.pid


def is_gone(pid: int) -> bool:
    """A zombie is not."""
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return True
    return False


def wait_until_asked(problem: crease.Problem) -> None:
    deadline = time.monotonic() + 30
    while not problem._oracle._owed:
        assert time.monotonic() < deadline
        time.sleep(0.001)


def interrupt(call: Callable[[], object], seconds: float) -> None:
    """Repeat a call until a KeyboardInterrupt comes."""
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    gc.disable()  # Python drops an exception that is raised in a finaliser
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, seconds)
            while True:
                call()
    finally:
        gc.enable()
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def test_no_process_outlives_its_problem() -> None:
    with square() as p:
        first = pid_of(p)
        assert not is_gone(first)
    assert is_gone(first)
    assert p.value(3) == 9
    second = pid_of(p)
    del p
    gc.collect()
    assert is_gone(second)


def test_no_process_outlives_the_interpreter() -> None:
    script = """
import crease, threading, time
idle, busy = crease.Problem("CB2"), crease.Problem("ex62")
threading.Thread(target=lambda: busy.solve(tol="1e-9999"), daemon=True).start()
while len(crease._process._children) < 3:
    time.sleep(0.01)
print(*(child.process.pid for child in crease._process._children))
"""
    pids = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True, timeout=60).stdout.split()
    assert [is_gone(int(pid)) for pid in pids] == [True] * 3


def test_a_dead_process_is_reported_and_replaced() -> None:
    p = square()
    pid = pid_of(p)
    os.kill(pid, signal.SIGKILL)
    with pytest.raises(crease.ProcessError, match="killed by signal 9"):
        p.value(2)
    assert is_gone(pid) and p.value(3) == 9


def test_the_oracle_ends_at_once_on_ctrl_c_but_is_spared_that_of_the_terminal() -> None:
    p = square()
    assert os.getpgid(pid_of(p)) != os.getpgrp()
    os.kill(pid_of(p), signal.SIGINT)
    assert p._oracle._child and p._oracle._child.process.wait(30) == 1


def test_an_interrupt_ends_a_long_call() -> None:
    p = slow()
    pid, before = pid_of(p), p.value([1, 2])
    interrupt(lambda: p.derivatives([2, 3], 100), 0.2)
    assert is_gone(pid) and p.value([1, 2]) == before


def test_an_interrupt_ends_a_run(monkeypatch: pytest.MonkeyPatch) -> None:
    with crease.Problem("ex62") as p:
        started: list[_process.Child] = []
        monkeypatch.setattr(_process._children, "add", started.append)
        interrupt(lambda: p.solve(tol="1e-9999"), 0.5)
    assert [is_gone(child.process.pid) for child in started] == [True]


def test_an_interrupt_at_any_moment_leaves_no_stale_answer() -> None:
    p, draw = square(), random.Random(1)
    for k in range(40):
        interrupt(lambda: p.value(-0.5), draw.uniform(1e-4, 2e-3))
        assert p.value(k) == k * k


def test_threads_get_their_own_answers() -> None:
    with square() as p, ThreadPoolExecutor(8) as pool:
        assert list(pool.map(p.value, range(400))) == [k * k for k in range(400)]


def test_closing_ends_the_call_of_another_thread() -> None:
    p = slow()
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(p.derivatives, [1, 2], 100)
        wait_until_asked(p)
        p.close()
        assert isinstance(call.exception(30), crease.ProcessError)


@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_fork_has_a_process_of_its_own_even_in_the_middle_of_a_call() -> None:
    idle, busy = square(), slow()
    pid, want = pid_of(idle), busy.value([1, 2])

    def in_the_copy() -> None:
        assert idle.value(3) == 9 and pid_of(idle) != pid and busy.value([1, 2]) == want
        idle.close()
        busy.close()

    def call() -> None:
        with pytest.raises(crease.ProcessError):
            busy.derivatives([1, 2], 100)

    thread = threading.Thread(target=call)
    thread.start()
    wait_until_asked(busy)
    copy = multiprocessing.get_context("fork").Process(target=in_the_copy, daemon=True)
    copy.start()
    copy.join(30)
    still_busy = thread.is_alive()
    busy.close()
    thread.join()
    assert copy.exitcode == 0 and still_busy and idle.value(4) == 16 and pid_of(idle) == pid


def test_a_problem_and_its_result_can_be_pickled() -> None:
    p = crease.Problem(f="abs(3*x-1)", x0=0)
    solution = p.solve()
    with mp.workdps(5):
        copy, result = pickle.loads(pickle.dumps((p, solution)))
    assert copy.value(1) == 2 and pid_of(copy) != pid_of(p) and result.x == solution.x


def test_the_command_is_found_through_the_variable_or_the_path(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    command = os.path.abspath(_process._command())
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("CREASE", str(tmp_path / "missing"))
    with pytest.raises(crease.ProcessError, match="CREASE is .*missing"):
        square()
    monkeypatch.delenv("CREASE")
    with pytest.raises(crease.ProcessError, match="not on the path"):
        square()
    (tmp_path / "crease").symlink_to(command)
    assert square().value(2) == 4


def test_another_program_is_not_believed(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    other = tmp_path / "other"
    other.write_text("#!/bin/sh\nread request\necho '{\"schema\": 99}'\n")
    other.chmod(0o700)
    monkeypatch.setenv("CREASE", str(other))
    with pytest.raises(crease.ProcessError, match="no answer of a version"):
        square()
