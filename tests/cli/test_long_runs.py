"""Progress, Ctrl-C and the time limit, on a run that waits for input that never comes."""

import os
import signal
import subprocess
import sys

import pytest

pty = pytest.importorskip("pty")


def waiting(stderr, *flags):
    return subprocess.Popen(
        [sys.executable, "-m", "istp", "solve", "-", *flags],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def test_a_terminal_sees_progress_and_ctrl_c_ends_the_run():
    ours, theirs = pty.openpty()
    with waiting(theirs) as process, open(ours, "rb", buffering=0) as terminal:
        os.close(theirs)
        shown = b""
        while b"reading (" not in shown:
            shown += terminal.read(1000)
        process.send_signal(signal.SIGINT)
        while b"interrupted" not in shown:
            shown += terminal.read(1000)
        assert (process.wait(), process.stdout.read()) == (130, b"")
    assert b"\x1b[?25h" in shown  # the cursor is back


def test_the_time_limit_covers_reading_and_a_pipe_sees_no_progress():
    with waiting(subprocess.PIPE, "--time-limit", "0.1") as process:
        assert process.wait() == 4
        assert process.stderr.read().startswith(b"error: the time limit of 0.1 s ran out")
