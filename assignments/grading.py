"""Mark a folder of submissions, and bring the gradebook up to date."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from assignments.master import CourseError, Master, read_masters
from assignments.reports import Line, Record, write_feedback, write_marks, write_proofs
from assignments.running import Result, run
from assignments.sheets import ManualSheet
from assignments.submissions import UNKNOWN, Submission, collect


def _digest(*things: object) -> str:
    return hashlib.sha256(json.dumps(things).encode()).hexdigest()


def _results(
    master: Master, code: list[str], seconds: int, runs: Path, again: bool
) -> dict[str, Result]:
    """Run the code, unless the same code has already met the same tests."""
    path = runs / f"{_digest(code, master.given_code, master.tests, master.points, seconds)}.json"
    if again or not path.exists():
        results = {key: asdict(result) for key, result in run(master, code, seconds).items()}
        path.with_suffix(".part").write_text(json.dumps(results), "utf-8")
        path.with_suffix(".part").replace(path)
    return {key: Result(**result) for key, result in json.loads(path.read_text("utf-8")).items()}


def _mark(
    record: Record, master: Master, work: Submission, results: dict[str, Result], sheet: ManualSheet
) -> None:
    """Fill in a record. A mark on the manual sheet overrides any other."""
    for question, out_of in master.points.items():
        key = (record.student, master.name, question)
        entry = sheet.entry(key)
        if question in master.proofs:
            proof = record.proofs[question] = work.proof(master, question)
            # The letter keeps a spreadsheet from reading the version as a number.
            version = "v" + _digest([(cell.source, cell.attachments) for cell in proof])[:8]
            sheet.offer(key, out_of, version)
            if entry and entry.version not in {"", version}:
                record.notes.append(f"the {question} has changed since it was marked")
            mark, remark = (None, "not yet marked") if proof else (0.0, "not answered")
        else:
            result = results.get(question, Result(0, ""))
            mark, remark = result.mark, result.reason
        if entry:
            mark, remark = entry.mark, entry.comment
        record.lines.append(Line(question, mark, out_of, remark))


def grade(
    folder: Path,
    gradebook: Path,
    *,
    seconds: int = 60,
    again: bool = False,
    say: Callable[[str], None] = print,
) -> list[Record]:
    """Mark everything in `folder`, and write the marks, feedback and proofs to `gradebook`."""
    if seconds < 1:
        raise CourseError(f"the time limit must be at least 1 second, not {seconds}")
    if gradebook.resolve().is_relative_to(folder.resolve()):
        raise CourseError(f"the gradebook {gradebook} must lie outside the submissions {folder}")
    masters = read_masters()
    students = collect(folder, masters)
    sheet = ManualSheet(gradebook / "manual.csv", {name: m.points for name, m in masters.items()})
    runs = gradebook / "runs"
    runs.mkdir(parents=True, exist_ok=True)

    records = []
    for student, handed_in in students.items():
        for name, work in handed_in.items():
            record = Record(student, name, work.file, list(work.notes))
            if name != UNKNOWN:
                master, results = masters[name], {}
                if work.cells is not None:
                    results = _results(master, work.code(master), seconds, runs, again)
                _mark(record, master, work, results, sheet)
            records.append(record)
            summary = f"{student}, {name}: {record.total:g} of {record.out_of:g} ({record.status})"
            say("\n    ".join([summary, *record.notes]))

    write_marks(records, gradebook / "marks.csv")
    write_feedback(records, gradebook / "feedback")
    for name in {record.assignment for record in records} - {UNKNOWN}:
        write_proofs(records, masters[name], gradebook / "proofs" / f"{name}.ipynb")
    for key in sheet.unused():
        say(f"Kept in {sheet.path}, but matches no work in this folder: {', '.join(key)}")
    waiting = sum(record.status == "to mark" for record in records)
    say(f"Wrote {gradebook / 'marks.csv'}. Proofs that wait for a mark in {sheet.path}: {waiting}.")
    return records
