"""A live figure in real JupyterLab, which has its own keys, themes and typesetting."""

import os
import sys
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect

from tests.site import lab_driver

CELL = """from mjplib import catalogue
from mjplib.book import live
live(catalogue.sir(), [0.9, 0.1], 8, labels={"beta": "$1 or $2"}, caption="Raise $R_0$.")"""
DARK = "jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'})"
INK = "document.querySelector('.mjp-live canvas').getContext('2d').getImageData(57, 50, 1, 1).data"


def test_a_figure_keeps_its_keys_and_its_words_and_follows_the_theme(browser, tmp_path):
    notebook = new_notebook(cells=[new_markdown_cell("# A figure"), new_code_cell(CELL)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "figure.ipynb")
    command = [Path(sys.executable).with_name("jupyter-lab"), *lab_driver.OPTIONS]
    with (
        lab_driver.serving(command, tmp_path, tmp_path, dict(os.environ)) as lab,
        lab_driver.opened(browser, lab, "figure.ipynb") as page,
    ):
        page.emulate_media(reduced_motion="reduce")
        page.get_by_text("| Idle").wait_for()
        page.locator(".jp-CodeCell .cm-content").press("Control+Enter")
        figure = page.locator(".mjp-live")
        figure.locator("[aria-busy=false]").wait_for()
        figure.locator(".mjp-caption mjx-container").wait_for()
        expect(figure.locator("label").nth(1)).to_contain_text("$1 or $2")

        beta = figure.get_by_role("slider").nth(1)
        for key, value in [("ArrowRight", "2.04"), ("ArrowUp", "2.08"), ("ArrowDown", "2.04")]:
            beta.press(key)
            expect(beta).to_have_attribute("aria-valuetext", value)

        figure.locator("[aria-busy=false]").wait_for()
        assert page.evaluate(f"{INK}[0]") < 60
        page.evaluate(DARK)
        page.wait_for_function(f"{INK}[0] > 200")
