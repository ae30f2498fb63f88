import os
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks.chromium import DESKTOP, chromium, chromium_path, serving, visit

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser():
    if not chromium_path():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No Chromium on PATH or in the CHROMIUM variable.")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser):
    with serving() as started:
        yield started


@pytest.fixture
def open_page(browser):
    """Each call is another user. A request to any other host is stopped, and fails the test."""
    contexts, elsewhere = [], []

    def is_elsewhere(url):
        return urlsplit(url).scheme in ("http", "https") and urlsplit(url).hostname != "127.0.0.1"

    def stop(route):
        elsewhere.append(route.request.url)
        route.abort()

    def opened(url, **options):
        contexts.append(browser.new_context(**{"viewport": DESKTOP} | options))
        contexts[-1].route(is_elsewhere, stop)
        return visit(contexts[-1].new_page(), url)

    yield opened
    for context in contexts:
        context.close()
    assert not elsewhere
