import functools
import http.server
import os
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml
from playwright.sync_api import sync_playwright

from authoring.chapters import numbered_chapters
from tests.site.lab_driver import copy_project

ROOT = Path(__file__).resolve().parents[2]
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
PAGES = [TOC["root"], *(entry["file"] for part in TOC["parts"] for entry in part["chapters"])]
WIDTHS = {"desktop": 1280, "phone": 375}


def pytest_generate_tests(metafunc):
    """A test that takes `page_name` or `chapter` runs for each, so new ones are covered too."""
    if "page_name" in metafunc.fixturenames:
        metafunc.parametrize("page_name", [*PAGES, "search", "genindex"])
    if "chapter" in metafunc.fixturenames:
        metafunc.parametrize("chapter", numbered_chapters())


@pytest.fixture(scope="session")
def book():
    """The folder of the built book. It is the build of `make book`, and shares its cache."""
    command = [Path(sys.executable).with_name("jupyter-book"), "build", ROOT, "--all", "-W", "-n"]
    done = subprocess.run([*command, "--keep-going", "--quiet"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-10_000:]
    return ROOT / "_build" / "html"


@pytest.fixture(scope="session")
def address(book):
    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    handler = functools.partial(Quiet, directory=book)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="session")
def browser():
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium was found on PATH, or at the path in CHROMIUM")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser, address):
    """Open a page of the book at one of `WIDTHS`. A script error or an outside request fails."""

    @contextmanager
    def opened(path, width, **options):
        troubles = []

        def block(route):
            troubles.append(f"outside request: {route.request.url}")
            route.abort()

        page = browser.new_page(viewport={"width": WIDTHS[width], "height": 800}, **options)
        page.set_default_timeout(120_000)
        page.route(lambda url: not url.startswith(address), block)
        page.on("pageerror", lambda error: troubles.append(f"script error: {error}"))
        page.on("response", lambda r: r.status >= 400 and troubles.append(f"missing: {r.url}"))
        try:
            page.goto(address + path)
            yield page
        finally:
            page.close()
        assert troubles == []

    return opened


@pytest.fixture(scope="session")
def after_postbuild(tmp_path_factory):
    """A copy of the project in which postBuild has run. Python's prefix is `prefix`, beside it."""
    folder = tmp_path_factory.mktemp("postbuild")
    project = copy_project(ROOT, folder / "project")
    (folder / "python").write_text(
        f'#!/bin/sh\ncase "$*" in *sys.prefix*) echo "{folder / "prefix"}";; '
        f'*) exec "{sys.executable}" "$@";; esac\n'
    )
    (folder / "python").chmod(0o755)
    path = {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run([project / "postBuild"], cwd=project, env=os.environ | path, check=True)
    return project
