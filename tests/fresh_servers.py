"""Servers that have seen no request, each forked from a process that has only done their imports."""

import gc
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from functools import partial
from importlib import import_module

from benchmarks.chromium import Server, free_port, serving, wait_for

IMPORTS = ("hazcalc.cli", "hazcalc.examples", "hazcalc.ui.app", "streamlit.web.cli", "uvicorn")


@contextmanager
def fresh_servers():
    """Gives a function like `serving`. The port stays the same, so that the browser's cache serves them all."""
    if "HAZCALC_COMMAND" in os.environ or sys.platform != "linux":
        yield partial(serving, port=free_port())
        return
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen([sys.executable, "-m", __name__], **pipes) as parent,
    ):
        yield partial(_forked, parent, folder, free_port())


@contextmanager
def _forked(parent, folder, port):
    print(port, folder, file=parent.stdin)
    pid = int(parent.stdout.readline())
    try:
        wait_for(port, parent)
        yield Server(f"http://127.0.0.1:{port}", pid)
    finally:
        os.kill(pid, signal.SIGKILL)
        parent.stdout.readline()


def _fork_for_each_line():
    for module in IMPORTS:
        import_module(module)
    gc.disable()  # or each would copy the memory that it shares with this process
    for line in sys.stdin:
        port, folder = line.rstrip("\n").split(" ", 1)
        if not (pid := os.fork()):
            os.chdir(folder)
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            import_module("hazcalc.cli").main(["--no-browser", "--port", port])
            return
        print(pid, flush=True)
        os.waitpid(pid, 0)
        print("ended", flush=True)


if __name__ == "__main__":
    _fork_for_each_line()
