"""Find out who handed in what. Every file that is not marked is named in a note."""

import json
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from assignments.master import CourseError, Master, is_answer
from assignments.student_version import CODE_STUB, TEXT_STUB, student_version

LARGEST_FILE = 50 * 2**20
UNKNOWN = "?"  # stands for the assignment of a file that belongs to none


@dataclass(frozen=True)
class Cell:
    """What matters of a student's cell. `key` is the id that it had in the master, if any."""

    kind: str
    source: str
    key: str
    attachments: dict[str, Any]


@dataclass
class Submission:
    """One student's work on one assignment. Without a readable notebook, `cells` is None."""

    file: str = ""
    cells: list[Cell] | None = None
    notes: list[str] = field(default_factory=list)

    def code(self, master: Master) -> list[str]:
        """Every cell of code but the tests, in order. The master's own tests take their place."""
        tests = master.tests
        return [c.source for c in self.cells or [] if c.kind == "code" and c.key not in tests]

    def proof(self, master: Master, key: str) -> list[Cell]:
        """The text of an answer and of the cells added below it, or else all text that is new."""
        known = {cell.id for cell in master.notebook.cells}
        printed = {"", *(cell.source for cell in student_version(master).cells)}
        below, elsewhere, inside = [], [], False
        for cell in self.cells or []:
            inside = cell.key == key if cell.key in known else inside
            if (cell.kind != "code" or cell.key == key) and cell.source.strip() not in printed:
                if inside:
                    below.append(cell)
                else:
                    elsewhere.append(cell)
        return below or elsewhere


def _read(path: Path) -> tuple[str, list[Cell]] | None:
    """The assignment that a notebook names, and its cells. None if the file is not a notebook."""
    try:
        if path.stat().st_size > LARGEST_FILE:
            return None
        notebook = json.loads(path.read_bytes())
        cells = [
            Cell(
                str(cell["cell_type"]),
                "".join(cell["source"]).encode(errors="replace").decode(),
                str(cell.get("metadata", {}).get("nbgrader", {}).get("grade_id", cell.get("id"))),
                dict(cell.get("attachments") or {}),
            )
            for cell in notebook["cells"]
        ]
        return str(notebook.get("metadata", {}).get("assignment")), cells
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None


def _functions(sources: list[str]) -> set[str]:
    return set(re.findall(r"^def (\w+)", "\n".join(sources), re.MULTILINE))


def _recognise(label: str, cells: list[Cell], file: str, masters: dict[str, Master]) -> str:
    """The assignment, by the notebook's label, or else its functions, or else the file's name."""
    if label in masters:
        return label
    defined = _functions([cell.source for cell in cells])
    shared = {
        name: len(defined & _functions([c.source for c in master.notebook.cells if is_answer(c)]))
        for name, master in masters.items()
    }
    if max(shared.values()) >= 2:
        return max(shared, key=shared.__getitem__)
    named = [name for name in masters if name.lower() in file.lower()]
    return named[0] if len(named) == 1 else UNKNOWN


def _name(text: str) -> str:
    # One spelling for an accent, whichever system unpacked the files.
    return unicodedata.normalize("NFC", text.encode(errors="backslashreplace").decode())


def _is_litter(path: Path) -> bool:
    return any(part.startswith(".") or part in {"__MACOSX", "__pycache__"} for part in path.parts)


def _sort_out(files: list[Path], folder: Path, masters: dict[str, Master]) -> dict[str, Submission]:
    work: dict[str, Submission] = defaultdict(Submission)
    candidates = defaultdict(list)
    for path in files:
        file = _name(path.relative_to(folder).as_posix())
        content = _read(path)
        label, cells = content or ("", [])
        name = _recognise(label, cells, file.partition("/")[2] or file, masters)
        if content is None:
            work[name].notes.append(f"{file} is not a readable notebook, and was not marked")
        elif name == UNKNOWN:
            work[name].notes.append(f"{file} is none of the assignments, and was not marked")
        else:
            # The fullest copy counts, and of those the newest.
            blanks = sum(CODE_STUB[-1] in c.source or c.source == TEXT_STUB for c in cells)
            candidates[name].append(((-blanks, path.stat().st_mtime), file, cells))
    for name, found in candidates.items():
        *others, (_, file, cells) = sorted(found, key=lambda candidate: candidate[:2])
        work[name].file, work[name].cells = file, cells
        work[name].notes += [f"{file} was marked, and {other[1]} was not" for other in others]
    return dict(work)


def collect(folder: Path, masters: dict[str, Master]) -> dict[str, dict[str, Submission]]:
    """The work in a folder, by student and assignment.

    Each folder inside it is a student, and so is each loose file. Everyone gets an entry for each
    assignment that anyone handed in.
    """
    if not folder.is_dir():
        raise CourseError(f"there is no folder {folder}")
    files: dict[str, list[Path]] = defaultdict(list)
    for entry in sorted(folder.iterdir()):
        if not _is_litter(entry.relative_to(folder)):
            inside = sorted(entry.rglob("*")) if entry.is_dir() else [entry]
            files[_name(entry.name if entry.is_dir() else entry.stem)] += [
                p for p in inside if not p.is_dir() and not _is_litter(p.relative_to(folder))
            ]
    if not files:
        raise CourseError(f"{folder} is empty: it should hold one folder for each student")
    work = {student: _sort_out(paths, folder, masters) for student, paths in files.items()}
    due = {name for each in work.values() for name in each} - {UNKNOWN}
    for each in work.values():
        for name in (due or (set() if each else {UNKNOWN})) - each.keys():
            each[name] = Submission(notes=["nothing was handed in"])
    return {student: dict(sorted(each.items())) for student, each in work.items()}
