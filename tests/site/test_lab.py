"""A chapter in real JupyterLab on loopback, with the settings of `make lab` and of Binder."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import jupytext
import pytest
from book_execution import notebooks
from playwright.sync_api import expect

CHAPTER = "chapters/gronwall-euler.md"
PATIENCE = 180_000
OPTIONS = (
    "--no-browser --allow-root --ip=127.0.0.1 --port=0 "
    # JupyterLab would otherwise ask outside servers for news, updates and extensions.
    "--LabApp.news_url=None --LabApp.extension_manager=readonly "
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
)


@pytest.fixture
def lab(root, tmp_path):
    """The address and the token of `make lab`, serving a copy of the chapter."""
    if not shutil.which("make"):
        pytest.skip("make is not installed")
    (tmp_path / "served" / "chapters").mkdir(parents=True)
    shutil.copy(root / CHAPTER, tmp_path / "served" / CHAPTER)
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    folders += ["JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    environment = os.environ | {name: str(tmp_path / name) for name in folders}
    options = f"LAB_OPTIONS={OPTIONS} --ServerApp.root_dir='{tmp_path / 'served'}'"
    command = ["make", "-o", ".venv/ready", "lab", f"BIN={Path(sys.executable).parent}", options]
    log = tmp_path / "log"
    with log.open("w") as file:
        server = subprocess.Popen(
            command, cwd=root, env=environment, stdout=file, stderr=file, start_new_session=True
        )
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while "is running at" not in log.read_text():
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        (record,) = (tmp_path / "JUPYTER_RUNTIME_DIR").glob("jpserver-*.json")
        yield json.loads(record.read_text())
    finally:
        if server.poll() is None:
            os.killpg(server.pid, signal.SIGTERM)
        server.wait(60)


def test_a_chapter_shows_its_theorems_runs_and_slides(browser, lab, root, tmp_path):
    page = browser.new_page(viewport={"width": 1100, "height": 900})
    page.set_default_timeout(PATIENCE)
    page.route(lambda url: not url.startswith(lab["url"]), lambda route: route.abort())
    try:
        page.goto(f"{lab['url']}lab/tree/{CHAPTER}?token={lab['token']}")
        theorem = page.locator("#thm-gronwall")
        expect(theorem).to_contain_text("Theorem 1 (Gronwall’s inequality)", timeout=PATIENCE)
        expect(theorem.locator(".katex-display")).to_be_visible()
        page.wait_for_function("""[...document.querySelectorAll('.myst-exercise-title:empty')]
            .some(box => getComputedStyle(box, '::before').content == '"End of solution"')""")

        page.get_by_text("(ipykernel) | Idle").wait_for()  # until then, Run does nothing
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
        cells = sum(cell.cell_type == "code" for cell in jupytext.read(root / CHAPTER).cells)
        last = page.locator(".jp-CodeCell .jp-InputPrompt", has_text=f"[{cells}]")
        errors = page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
        last.or_(errors).first.wait_for(state="attached")
        assert errors.all_inner_texts() == []
        expect(page.locator(".mjp-check").first).to_contain_text("passed")

        picture = page.locator(".widget-vbox img")
        picture.scroll_into_view_if_needed()
        picture.evaluate("image => image.decode()")
        before = picture.screenshot()
        source = picture.get_attribute("src")
        page.locator(".widget-slider .noUi-handle").press("ArrowRight")
        expect(picture).not_to_have_attribute("src", source, timeout=PATIENCE)
        picture.evaluate("image => image.decode()")
        assert picture.screenshot() != before
    finally:
        page.close()
    assert (tmp_path / "served" / CHAPTER).read_bytes() == (root / CHAPTER).read_bytes()


def test_postbuild_installs_the_settings_of_make_lab(root, tmp_path):
    # A stand-in for Binder's python, whose prefix is a temporary folder.
    python = tmp_path / "python"
    python.write_text(
        f"#!{sys.executable}\nimport sys\nsys.prefix = {str(tmp_path)!r}\nexec(sys.argv[2])\n"
    )
    python.chmod(0o755)
    path = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run([root / "postBuild"], cwd=root, env=os.environ | path, check=True)
    installed = tmp_path / "etc" / "jupyter"
    settings = json.loads((installed / "labconfig/default_setting_overrides.json").read_text())
    viewers = settings["@jupyterlab/docmanager-extension:plugin"]["defaultViewers"]
    assert viewers["markdown"] == "Jupytext Notebook"
    assert (installed / "jupyter_lab_config.py").exists()
    # Binder reads only such a folder if there is one, and would miss environment.yml.
    assert not (root / "binder").exists() and not (root / ".binder").exists()


def test_jupyter_reads_the_same_code_as_the_build(root, chapter):
    opened = jupytext.read(root / "chapters" / f"{chapter}.md")
    assert opened.metadata.kernelspec.name == "python3"
    code = [
        [cell.source.strip() for cell in notebook.cells if cell.cell_type == "code"]
        for notebook in (opened, notebooks()[chapter])
    ]
    assert code[0] == code[1] != []
