import functools
import http.server
import json
import os
import re
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml
from filelock import FileLock
from playwright.sync_api import sync_playwright

from authoring.chapters import numbered_chapters
from tests.site.lab_driver import copy_project

ROOT = Path(__file__).resolve().parents[2]
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
PAGES = [TOC["root"], *(entry["file"] for part in TOC["parts"] for entry in part["chapters"])]
WIDTHS = {"desktop": 1280, "phone": 375}
# Without these, Chromium spends half a second on an unseen address bar for each new page.
UNUSED = ["InitialWebUI", "WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "WebUIReloadButton"]
UNUSED += ["SpareRendererForSitePerProcess"]
# The list replaces Playwright's own, which keeps Chromium off the network and steady.
UNUSED += ["AimEnabled", "HttpsFirstBalancedModeAutoEnable", "HttpsUpgrades", "LensOverlay"]
UNUSED += ["MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints", "PreconnectToSearch"]
UNUSED += ["AvoidCorsURLLoaderRestartOnRedirect", "AvoidUnnecessaryBeforeUnloadCheckSync"]
UNUSED += ["DestroyProfileOnBrowserClose", "PaintHolding", "ThirdPartyStoragePartitioning"]


def pytest_generate_tests(metafunc):
    """A test that takes `page_name` or `chapter` runs for each, so new ones are covered too."""
    if "page_name" in metafunc.fixturenames:
        metafunc.parametrize("page_name", [*PAGES, "search", "genindex"])
    if "chapter" in metafunc.fixturenames:
        metafunc.parametrize("chapter", numbered_chapters())


@pytest.fixture(scope="session")
def common_folder(tmp_path_factory):
    """A temporary folder that all the workers of this run share."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@pytest.fixture(scope="session")
def once(common_folder):
    """Do some work in the first worker that asks. The others wait for it, and fail if it did."""

    def do(name, work):
        outcome = common_folder / f"{name}.outcome"
        with FileLock(common_folder / f"{name}.lock"):
            if not outcome.exists():
                done = work()
                printed = done.stdout[-5000:] + done.stderr[-10_000:]
                outcome.write_text(json.dumps([done.returncode, printed]))
        status, printed = json.loads(outcome.read_text())
        assert status == 0, printed

    return do


@pytest.fixture(scope="session")
def book(once):
    """The folder of the built book. It is the build of `make book`, and shares its cache."""
    command = [Path(sys.executable).with_name("jupyter-book"), "build", ROOT, "--all", "-W", "-n"]
    command += ["--keep-going", "--quiet"]
    once("book", lambda: subprocess.run(command, capture_output=True, text=True))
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
        options = ["--disable-gpu", f"--disable-features={','.join(UNUSED)}"]
        browser = playwright.chromium.launch(executable_path=path, args=options)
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
        page.route(re.compile(f"^(?!{re.escape(address)})"), block)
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
def after_postbuild(once, common_folder):
    """A copy of the project in which postBuild has run. Python's prefix is `prefix`, beside it."""
    folder = common_folder / "postbuild"
    project = folder / "project"

    def post_build():
        copy_project(ROOT, project)
        (folder / "python").write_text(
            f'#!/bin/sh\ncase "$*" in *sys.prefix*) echo "{folder / "prefix"}";; '
            f'*) exec "{sys.executable}" "$@";; esac\n'
        )
        (folder / "python").chmod(0o755)
        environment = os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
        return subprocess.run(
            [project / "postBuild"], cwd=project, env=environment, capture_output=True, text=True
        )

    once("postbuild", post_build)
    return project
