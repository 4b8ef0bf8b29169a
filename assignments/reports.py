"""What grading writes: the table of marks, each student's feedback, and the proofs to read."""

import json
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from nbformat.v4 import new_markdown_cell, new_notebook

from assignments.master import Master
from assignments.sheets import as_csv
from assignments.submissions import Cell

COLUMNS = ["student", "assignment", "status", "code", "proof", "total", "out_of", "file", "notes"]


@dataclass(frozen=True)
class Line:
    """One question's mark, which is None while a proof waits to be read."""

    question: str
    mark: float | None
    out_of: float
    remark: str


@dataclass
class Record:
    """One student's marks for one assignment."""

    student: str
    assignment: str
    file: str
    notes: list[str]
    lines: list[Line] = field(default_factory=list)
    proofs: dict[str, list[Cell]] = field(default_factory=dict)

    @property
    def status(self) -> str:
        """`to mark` while a proof waits, `no notebook` if none was run, or else `marked`."""
        if any(line.mark is None for line in self.lines):
            return "to mark"
        return "marked" if self.file else "no notebook"

    @property
    def total(self) -> float:
        """The marks given so far."""
        return sum(line.mark or 0.0 for line in self.lines)

    @property
    def out_of(self) -> float:
        """The marks that the assignment carries."""
        return sum(line.out_of for line in self.lines)


def write_marks(records: list[Record], path: Path) -> None:
    """One row for each student and assignment. The total is empty until the proof is marked."""
    rows: list[list[object]] = [[*COLUMNS]]
    for r in records:
        proof = sum(line.mark or 0.0 for line in r.lines if line.question in r.proofs)
        sums = ["", ""] if r.status == "to mark" else [proof, r.total]
        marks = [r.total - proof, *sums, r.out_of]
        rows.append([r.student, r.assignment, r.status, *marks, r.file, "; ".join(r.notes)])
    path.write_text(as_csv(rows), "utf-8-sig", newline="")


def write_feedback(records: list[Record], folder: Path) -> None:
    """One text for each student. It holds no test and no solution."""
    texts = {r.student: [f"Feedback for {r.student}"] for r in records}
    for r in records:
        so_far = " so far" if r.status == "to mark" else ""
        heading = f"{r.assignment}: {r.total:g} of {r.out_of:g}{so_far}"
        texts[r.student] += ["", heading if r.lines else "Other files"]
        texts[r.student] += [f"  Note: {note}." for note in r.notes]
        for line in r.lines:
            mark = "?" if line.mark is None else f"{line.mark:g}"
            row = f"  {line.question:<12}{mark:>5} of {line.out_of:g}   {line.remark}"
            texts[r.student].append(row.rstrip())
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(exist_ok=True)
    for student, lines in texts.items():
        (folder / f"{student}.txt").write_text("\n".join(lines) + "\n", "utf-8", "replace")


def write_proofs(records: list[Record], master: Master, path: Path) -> None:
    """A notebook for the marker: the question, its marking guide, and everybody's proof."""
    cells = []
    for key in master.proofs:
        index = [cell.id for cell in master.notebook.cells].index(key)
        cells += [new_markdown_cell(c.source) for c in master.notebook.cells[index - 1 : index + 1]]
        for record in records:
            if record.assignment == master.name and record.proofs[key]:
                cells.append(new_markdown_cell(f"---\n## `{record.student}`"))
                for cell in record.proofs[key]:
                    cells.append(new_markdown_cell(cell.source))
                    cells[-1]["attachments"] = cell.attachments
    notebook = new_notebook()
    notebook.cells = cells
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(notebook, indent=1), "utf-8")
