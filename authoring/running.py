"""Run a chapter's code in a plain process, with no Jupyter and no Sphinx."""

import ast
import functools
import os
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

import mjplib.book
from authoring.chapters import Cell, Chapter


def run_cell(chapter: Chapter, cell: Cell, namespace: dict[str, Any]) -> None:
    """Run one cell, so that a traceback shows the lines of the chapter's own file."""
    tree = ast.increment_lineno(ast.parse(cell.code), cell.line - 1)
    exec(compile(tree, chapter.file, "exec"), namespace)


def without_a_screen(keep: Callable[[Figure], None], every_frame: bool = False) -> None:
    """Hand each figure to ``keep``. A slider draws its first frame, as it does in a notebook."""

    def show() -> None:
        for number in plt.get_fignums():
            keep(plt.figure(number))
        plt.close("all")

    def slider(draw: Callable[[Any], Figure], values: Iterable[Any], **options: Any) -> None:
        stops = list(values)
        for value in stops if every_frame else [options.get("start", stops[0])]:
            draw(value)
            show()

    os.environ["TQDM_DISABLE"] = "1"
    plt.switch_backend("Agg")
    plt.show = show  # type: ignore[assignment]
    mjplib.book.slider = slider
    mjplib.book.live = functools.partial(mjplib.book.live, file=os.devnull)


def run_and_draw(chapter: Chapter, folder: Path, every_frame: bool) -> None:
    """Print each check and each slow cell, and save each figure under its cell's line."""
    folder.mkdir(parents=True, exist_ok=True)
    for old in folder.glob("*.png"):
        old.unlink()

    def save(figure: Figure) -> None:
        earlier = len(list(folder.glob(f"{cell.line:04}-*.png")))
        figure.savefig(folder / f"{cell.line:04}-{earlier}.png")

    without_a_screen(save, every_frame)
    namespace: dict[str, Any] = {}
    for cell in chapter.cells:
        began = time.process_time()
        run_cell(chapter, cell, namespace)
        plt.show()
        if (seconds := time.process_time() - began) > 1:
            print(f"({seconds:.1f} s in the cell at line {cell.line})")
    print(f"{time.process_time():.0f} s of processor time. The figures are in {folder}")


def describe(error: BaseException, chapter: Chapter) -> str:
    """An error in one line, with the place in the chapter at which it came."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == chapter.file]
    words = "".join(str(error).splitlines()[:1])
    return f"line {lines[-1] if lines else '?'}: {type(error).__name__}: {words}"


def in_child(work: Callable[[], bool]) -> bool:
    """Do some work in a copy of this process, which it may spoil. Tell whether it succeeded."""
    sys.stdout.flush()
    if (child := os.fork()) == 0:
        succeeded = False
        try:
            warnings.simplefilter("ignore")
            succeeded = work()
        except Exception:
            traceback.print_exc()
        finally:
            sys.stdout.flush()
            os._exit(0 if succeeded else 1)
    return os.waitpid(child, 0)[1] == 0
