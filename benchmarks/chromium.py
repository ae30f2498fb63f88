"""A server on loopback and a Chromium to drive it, for the benchmarks and the browser tests."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Page, ViewportSize, sync_playwright

# HAZCALC_COMMAND points the browser tests at another installation, such as one from a wheel.
HAZCALC = (os.environ.get("HAZCALC_COMMAND", str(Path(sys.executable).with_name("hazcalc"))), "--no-browser", "--port")
QUIET = ("gpu", "quic", "background-networking", "component-update", "sync")
FLAGS = ("--no-first-run", "--font-render-hinting=none", *(f"--disable-{feature}" for feature in QUIET))
IDLE = '[data-test-script-state="notRunning"]'
DESKTOP: ViewportSize = {"width": 1440, "height": 900}


@dataclass(frozen=True)
class Server:
    url: str
    pid: int
    log_file: Path | None = None

    def log(self) -> str:
        return self.log_file.read_text(encoding="utf-8", errors="replace") if self.log_file else ""


def chromium_path() -> str | None:
    names = (os.environ.get("CHROMIUM", ""), "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def serving(command: Sequence[str] = HAZCALC, port: int | None = None) -> Iterator[Server]:
    """Runs the command in an empty folder, with the port as its last argument."""
    port = port or free_port()
    with tempfile.TemporaryDirectory() as folder, tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen([*command, str(port)], cwd=folder, stdout=log, stderr=log)
        try:
            wait_for(port, process)
            yield Server(f"http://127.0.0.1:{port}", process.pid, Path(log.name))
        finally:
            process.kill()
            process.wait()


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as driver, driver.chromium.launch(executable_path=chromium_path(), args=FLAGS) as browser:
        yield browser


def visit(page: Page, url: str) -> Page:
    """Returns once the page has drawn a chart, or the Data page its steps."""
    page.set_default_timeout(60_000)
    page.goto(url)
    page.wait_for_selector(".js-plotly-plot .main-svg, .hz-cohort svg, .hz-given, .st-key-steps")
    page.wait_for_selector(IDLE)
    return page


def settle(page: Page) -> None:
    page.wait_for_timeout(300)  # for a run to begin
    page.wait_for_selector(IDLE)


def wait_for(port: int, process: "subprocess.Popen[bytes]") -> None:
    for _ in range(600):
        if process.poll() is not None:
            break
        try:
            socket.create_connection(("127.0.0.1", port), timeout=1).close()
            return
        except OSError:
            time.sleep(0.1)
    raise RuntimeError(f"The server did not start: {process.args!r}")
