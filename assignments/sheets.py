"""CSV files that are safe to open in a spreadsheet, and the sheet of manual marks."""

import csv
import io
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from assignments.master import CourseError

COLUMNS = ["student", "assignment", "question", "out_of", "mark", "comment", "version"]
Key = tuple[str, str, str]  # student, assignment, question


def guarded(value: object) -> str:
    """A cell's text, with an apostrophe in front if a spreadsheet could take it for a formula."""
    text = f"{value:g}" if isinstance(value, float) else str(value)
    risky = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r", "\n"))
    return "'" + text if risky else text


def as_csv(rows: Iterable[Sequence[object]], delimiter: str = ",") -> str:
    """The text of some rows. Every cell is quoted, so no delimiter in a name can start a cell."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL)
    writer.writerows(map(guarded, row) for row in rows)
    return text.getvalue()


def _plain(key: Key) -> Key:
    # A spreadsheet may keep the guarding apostrophe or drop it.
    student, assignment, question = (unicodedata.normalize("NFC", k).strip("' \t") for k in key)
    return student, assignment, question


@dataclass(frozen=True)
class Entry:
    """A mark given by a person, and the version of the answer that it was given to."""

    mark: float
    comment: str
    version: str


class ManualSheet:
    """The instructor's marks. Rows are added to the file, and none is ever changed or removed."""

    def __init__(self, path: Path, points: dict[str, dict[str, float]]) -> None:
        self.path = path
        self._entries: dict[Key, Entry] = {}
        self._listed: set[tuple[Key, str]] = set()
        self._used: set[Key] = set()
        text = self._text()
        self._delimiter = max(",;\t", key=text.partition("\n")[0].count)
        reader = csv.DictReader(io.StringIO(text), delimiter=self._delimiter, restval="")
        self._columns = list(reader.fieldnames or COLUMNS)
        if missing := [column for column in COLUMNS if column not in self._columns]:
            raise CourseError(f"{path} has lost its column {missing[0]!r}")
        for row in reader:
            key = _plain((row["student"], row["assignment"], row["question"]))
            self._listed.add((key, row["version"]))
            if row["mark"].strip():
                most = points.get(key[1], {}).get(key[2], float("inf"))
                mark = self._number(row["mark"], most, reader.line_num)
                self._entries[key] = Entry(mark, row["comment"], row["version"])

    def _text(self) -> str:
        try:
            return self.path.read_text("utf-8-sig") if self.path.exists() else ""
        except UnicodeDecodeError:
            raise CourseError(f"{self.path} is not in UTF-8: save it as CSV UTF-8") from None

    def _number(self, text: str, most: float, line: int) -> float:
        try:
            mark = float(text.replace(",", "."))
        except ValueError:
            mark = float("nan")
        if not 0 <= mark <= most:
            raise CourseError(f"{self.path}, line {line}: {text!r} is no mark from 0 to {most:g}")
        return mark

    def entry(self, key: Key) -> Entry | None:
        """The last mark entered for a question, if any."""
        self._used.add(_plain(key))
        return self._entries.get(_plain(key))

    def unused(self) -> list[Key]:
        """The marks that nobody has asked for, such as those under a misspelt name."""
        return sorted(self._entries.keys() - self._used)

    def offer(self, key: Key, out_of: float, version: str) -> None:
        """Add an empty row for this version of an answer, unless it has one."""
        if (_plain(key), version) in self._listed:
            return
        self._listed.add((_plain(key), version))
        cells = dict(zip(COLUMNS, [*key, out_of, "", "", version], strict=True))
        text = self._text()
        rows = [] if text else [self._columns]
        with self.path.open("a", encoding="utf-8-sig", newline="") as file:
            file.write("\r\n" if text and not text.endswith("\n") else "")
            file.write(as_csv([*rows, [cells.get(c, "") for c in self._columns]], self._delimiter))
