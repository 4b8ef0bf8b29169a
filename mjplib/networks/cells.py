"""Split the lines of an edge list into cells, leaving out comments and blank rows."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator

Row = tuple[int, list[str]]  # the number of a line, from 1, and its cells

SPACES = " "  # as a delimiter: any run of spaces and tabs
COMMENT_MARKS = ("#", "%")
NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(DIV/0|NULL|NUM|REF|VALUE)!)")

_NEEDS_CARE = re.compile(r'["#%{\ufeff\x1a]')
_LATE_MARK = re.compile(r"(?<=\s)[#%]")
_NUMBERED = re.compile(r"# ?\d+\s*($|[,;\t])")  # the end of a name such as "Room #4"
_ATTRIBUTES = re.compile(r" \{('.*)?\}$")  # what networkx writes after an edge


def split_rows(
    lines: Iterable[str], delimiter: str, comments: list[tuple[int, str]] | None = None
) -> Iterator[Row]:
    """The rows that hold something, without their trailing empty cells. Cells may keep spaces.

    If ``comments`` is given, the first thousand comment lines are added to it.
    """
    separator = None if delimiter == SPACES else delimiter
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if _NEEDS_CARE.search(line):
            line = line.strip("\ufeff\x1a\n")
            comment = line.lstrip().startswith(COMMENT_MARKS) and not SPREADSHEET_ERROR.match(line)
            if not comment:
                try:
                    cells = _split(line, delimiter, (more for _, more in numbered))
                except csv.Error:
                    raise ValueError(f"line {number} has a quotation mark out of place") from None
                # A spreadsheet puts quotes round a comment that holds the delimiter.
                comment = line.startswith(('"#', '"%')) and not any(cells[1:])
            if comment:
                if comments is not None and len(comments) < 1000:
                    comments.append((number, line.strip()))
                continue
        else:
            cells = line.split(separator)
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield number, cells


def _split(line: str, delimiter: str, following: Iterator[str]) -> list[str]:
    line = _without_comment(line, delimiter)
    if delimiter == SPACES:
        line = _ATTRIBUTES.sub("", line.strip().replace("\t", " "))
    elif '" ' in line:
        line = re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', line)
    # A quoted cell may run on into the following lines.
    lines = itertools.chain([line + "\n"], following)
    return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))


def _without_comment(line: str, delimiter: str) -> str:
    """Cut off a comment that follows an edge. A mark inside a name stays."""
    for mark in itertools.islice(_LATE_MARK.finditer(line), 20):
        before = line[: mark.start()]
        cells = [c.strip() for c in before.split(None if delimiter == SPACES else delimiter)]
        if before.count('"') % 2 or sum(map(bool, cells)) < 2:
            continue
        if NUMBER.fullmatch(cells[-1]) or not _NUMBERED.match(line, mark.start()):
            return before
    return line
