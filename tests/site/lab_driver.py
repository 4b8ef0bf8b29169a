"""Start JupyterLab on loopback, and use it in a browser as a reader would."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import time
import urllib.request

from playwright.sync_api import expect

CHAPTER = "gronwall-euler"
PATIENCE = 300_000
OPTIONS = [
    *["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"],
    "--LabApp.expose_app_in_browser=True",
    # JupyterLab would otherwise ask outside servers for news, updates and extensions.
    *["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"],
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]
_FOLDERS = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
_FOLDERS += ["JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
_OPEN = "window.jupyterapp?.shell.currentWidget"
_CODE = f"{_OPEN}.content.model.toJSON().cells.filter(cell => cell.cell_type == 'code')"


def copy_project(root, destination):
    """The project without what building, running or grading has left in it."""
    left = shutil.ignore_patterns(".*", "__pycache__", "_build", "dist", "notebooks")
    private = {"gradebook", "submissions"}
    shutil.copytree(
        root,
        destination,
        ignore=lambda folder, names: (
            left(folder, names) | (private if folder == str(root) else set())
        ),
    )
    return destination


@contextlib.contextmanager
def serving(command, project, scratch, environment):
    """Run a command that starts JupyterLab, with none of the user's settings. Gives its record."""
    environment = environment | {name: str(scratch / name) for name in _FOLDERS}
    log = scratch / "log"
    with log.open("w") as file:
        server = subprocess.Popen(
            command, cwd=project, env=environment, stdout=file, stderr=file, start_new_session=True
        )
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while "is running at" not in log.read_text():
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        (record,) = (scratch / "JUPYTER_RUNTIME_DIR").glob("jpserver-*.json")
        yield json.loads(record.read_text())
    finally:
        if server.poll() is None:
            os.killpg(server.pid, signal.SIGTERM)
        server.wait(60)


def listed_files(lab, folder=""):
    """Every file that a reader can reach by clicking in the file browser."""
    address = f"{lab['url']}api/contents/{folder}?token={lab['token']}"
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as reply:
        entries = json.load(reply)["content"]
    for entry in entries:
        if entry["type"] == "directory":
            yield from listed_files(lab, entry["path"])
        else:
            yield entry["path"]


@contextlib.contextmanager
def opened(browser, lab, path):
    """A browser's page with this file open as a notebook, and no network."""
    page = browser.new_page(viewport={"width": 1100, "height": 900})
    page.set_default_timeout(PATIENCE)
    page.route(lambda url: not url.startswith(lab["url"]), lambda route: route.abort())
    try:
        page.goto(f"{lab['url']}lab/tree/{path}?token={lab['token']}&reset")
        wait_for_notebook(page, path)
        yield page
    finally:
        page.close()


def _in_front(page):
    return page.locator(f"[id='{page.evaluate(f'{_OPEN}.id')}']")


def wait_for_notebook(page, path):
    page.wait_for_function(f"path => {_OPEN}?.context?.path == path", arg=path)
    assert page.evaluate(f"{_OPEN}.hasClass('jp-NotebookPanel')"), f"{path} opened as text"
    _in_front(page).locator(".jp-MarkdownCell h1").first.wait_for(state="attached")


def run_and_slide(page):
    """Choose "Run All Cells", see that every check passes, and move the first slider."""
    page.get_by_text("(ipykernel) | Idle").wait_for()  # until then, Run does nothing
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
    failed = "cell => cell.outputs.some(output => output.output_type == 'error')"
    page.wait_for_function(
        f"{_CODE}.at(-1).execution_count || {_CODE}.some({failed})", polling=1000
    )
    outputs = [output for cell in page.evaluate(_CODE) for output in cell["outputs"]]
    assert [out for out in outputs if "ename" in out or out.get("name") == "stderr"] == []
    rows = page.locator(".mjp-check").all_text_contents()
    assert rows and all(row.startswith("✓ passed") for row in rows), rows

    solution = page.locator(".jp-MarkdownCell", has=page.locator("summary", has_text="Solution to"))
    solution.first.scroll_into_view_if_needed()
    # A cell that has just come into view has no text until it is drawn.
    summary = solution.first.locator("summary")
    expect(summary).to_contain_text("Solution to", use_inner_text=True, timeout=PATIENCE)
    heading = summary.inner_text().strip()
    assert solution.first.inner_text().strip() == heading, "running has opened a solution"
    summary.click()
    assert solution.first.inner_text().strip() != heading

    slider = page.locator(".widget-vbox").first
    slider.scroll_into_view_if_needed()
    picture = slider.locator("img")
    picture.evaluate("image => image.decode()")
    before, source = picture.screenshot(), picture.get_attribute("src")
    handle = slider.locator(".noUi-handle")
    handle.press("ArrowLeft" if float(handle.get_attribute("aria-valuenow")) else "ArrowRight")
    expect(picture).not_to_have_attribute("src", source, timeout=PATIENCE)
    picture.evaluate("image => image.decode()")
    assert picture.screenshot() != before


def follow_links(page, *targets):
    """From a notebook of notebooks/, click a link to each target in turn."""
    for target in targets:
        page.wait_for_function(f"{_OPEN}.sessionContext.session?.kernel?.status == 'idle'")
        # A link is drawn a moment before JupyterLab resolves it, and is dead until then.
        _in_front(page).locator(f"a[href*='/files/notebooks/{target}']").first.click()
        wait_for_notebook(page, f"notebooks/{target}")
