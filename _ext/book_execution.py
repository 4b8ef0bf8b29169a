"""Execute the chapters side by side before Sphinx reads them, and only when they must run again."""

import functools
import hashlib
import os
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import psutil
from docutils import nodes
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from myst_nb.core.read import is_myst_markdown_notebook, read_myst_markdown_notebook
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import SphinxError
from sphinx.transforms import SphinxTransform
from sphinx.util import logging

from mjplib.model.memory import available_memory
from mjplib.model.processors import available_processors

ROOT = Path(__file__).resolve().parent.parent
_BYTES_A_CHAPTER = 10**9
_FILES_A_KERNEL = 40  # 28 while it runs, and more as it starts
_FILES_TO_SPARE = 32
# numba's compiler keeps many small objects, which the collector would walk again and again.
_COLLECT_SELDOM = "__import__('gc').set_threshold(50_000)"


class ChapterError(SphinxError):
    category = "A chapter failed"


def inputs_hash(root: Path) -> str:
    """A hash of all that a chapter's output depends on, apart from the chapter's own code."""
    digest = hashlib.sha256((os.environ.get("MJPLIB_SEED") or "0").encode())
    patterns = ["mjplib/**/*.py", "mjplib/book/browser/script/*", "data/**/*", "constraints.txt"]
    paths = [path for pattern in patterns for path in root.glob(pattern)]
    # These list what is in the book, and no chapter reads them.
    lists = {root / "data" / name for name in ("results.csv", "sources.csv", "terms.csv")}
    for path in sorted(filter(Path.is_file, set(paths) - lists)):
        digest.update(path.relative_to(root).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:16]


@functools.cache
def notebooks() -> dict[str, NotebookNode]:
    """Every page that has code, by name."""
    texts = {path.stem: path.read_text("utf-8") for path in sorted(ROOT.glob("chapters/*.md"))}
    return {
        name: read_myst_markdown_notebook(text)
        for name, text in texts.items()
        if is_myst_markdown_notebook(text)
    }


def execute(notebook: NotebookNode, cost_file: Path, timeout: int) -> None:
    """Run a notebook in place, with no compiled kernel to start from, as on Binder."""
    with tempfile.TemporaryDirectory() as kernels:
        environment = os.environ | {
            "MJPLIB_STATIC": "1",
            "MJPLIB_CACHE_DIR": kernels,
            "TQDM_DISABLE": "1",
            # One thread a chapter: idle BLAS threads spin, and would be counted as its time.
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
            "PYTHONSTARTUP": str(ROOT / "_ext" / "cost_meter.py"),
            "BOOK_COST_FILE": str(cost_file),
        }
        client = NotebookClient(
            notebook,
            timeout=timeout,
            record_timing=False,
            # Left to MyST-NB, a line that was printed in pieces would be broken after each.
            coalesce_streams=True,
            extra_arguments=["--log-level=ERROR", f"--IPKernelApp.exec_lines={_COLLECT_SELDOM}"],
        )
        client.execute(env=environment, cwd=str(ROOT / "chapters"))


def kernels_at_once() -> int:
    """How many chapters can run side by side, given the processors, the memory and open files."""
    counts = [available_processors(), available_memory() // _BYTES_A_CHAPTER]
    if sys.platform != "win32":
        import resource

        limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]  # 256 on macOS
        if limit != resource.RLIM_INFINITY:
            free = limit - psutil.Process().num_fds() - _FILES_TO_SPARE
            counts.append(free // _FILES_A_KERNEL)
    return max(min(counts), 1)


def executed(config: Config, name: str) -> NotebookNode | None:
    """A page with its outputs, or None if it has no code or is left out of this build."""
    notebook = notebooks().get(name)
    if notebook is None or f"{name}.md" in config.nb_execution_excludepatterns:
        return None
    return get_cache(config.nb_execution_cache_path).merge_match_into_notebook(notebook)[1]


def _choose_cache(app: Sphinx, config: Config) -> None:
    if config.nb_execution_mode == "off":
        config.nb_execution_excludepatterns = [f"{name}.md" for name in notebooks()]
        return
    # The execution cache sees only a notebook's cells, so each set of inputs gets its own.
    folder = Path(app.outdir).parent / "executed" / inputs_hash(ROOT)
    for stale in set(folder.parent.glob("*")) - {folder}:
        shutil.rmtree(stale)
    folder.mkdir(parents=True, exist_ok=True)
    config.nb_execution_cache_path = str(folder / "notebooks")
    if only := os.environ.get("BOOK_ONLY"):
        if only not in notebooks():
            raise ChapterError(f"there is no notebook chapters/{only}.md")
        config.nb_execution_excludepatterns = [f"{name}.md" for name in notebooks() if name != only]


def _code_length(notebook: NotebookNode) -> int:
    return sum(len(cell.source) for cell in notebook.cells if cell.cell_type == "code")


def _execute_all(app: Sphinx) -> None:
    if app.config.nb_execution_mode == "off":
        return
    # On a new machine matplotlib indexes its fonts and says so, which would fail a chapter.
    import matplotlib.font_manager  # noqa: F401

    folder = Path(app.config.nb_execution_cache_path)
    cache = get_cache(folder)
    due = {}
    # Those with the most code go first, so that no long one is left to run alone at the end.
    for name, notebook in sorted(notebooks().items(), key=lambda page: -_code_length(page[1])):
        if f"{name}.md" not in app.config.nb_execution_excludepatterns:
            try:
                cache.match_cache_notebook(notebook)
            except KeyError:
                due[name] = notebook

    failures = []
    timeout = app.config.nb_execution_timeout
    pool = ThreadPoolExecutor(kernels_at_once())
    try:
        running = {
            pool.submit(execute, notebook, folder.parent / f"{name}.cost.json", timeout): name
            for name, notebook in due.items()
        }
        for task in as_completed(running):
            name = running[task]
            try:
                task.result()
            except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
                failures.append(f"chapters/{name}.md: {error}")
                continue
            bundle = CacheBundleIn(due[name], str(ROOT / "chapters" / f"{name}.md"))
            cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
            logging.getLogger(__name__).info(f"executed {name}")
    finally:
        pool.shutdown(cancel_futures=True)
    if failures:
        raise ChapterError("\n".join(failures))


class EmptyFigures(SphinxTransform):
    """Give each figure of a page that was not run an empty place, so that it has its number."""

    default_priority = 100  # before Sphinx gathers the labels

    def apply(self, **kwargs: Any) -> None:
        if f"{Path(self.env.docname).name}.md" not in self.config.nb_execution_excludepatterns:
            return
        for cell in list(self.document.findall(nodes.container)):
            if options := cell.get("cell_metadata", {}).get("mystnb", {}).get("figure"):
                figure = nodes.figure("", nodes.caption(text="This cell was not run."))
                if name := options.get("name"):
                    figure["names"].append(nodes.fully_normalize_name(name))
                    self.document.note_explicit_target(figure, figure)
                cell.append(figure)


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_transform(EmptyFigures)
    app.connect("config-inited", _choose_cache)
    app.connect("builder-inited", _execute_all)
    return {"parallel_read_safe": True}
