"""Open a text file however it was compressed and encoded, and refuse one that is too large."""

import codecs
import gzip
import io
import re
import warnings
import zlib
from pathlib import Path
from typing import IO, Any

MAX_LINES = 25_000_000  # ten million edges, listed in both directions, fit
MAX_CHARACTERS = 2_000_000_000
_BLOCK = 2**20

# UTF-32 comes first, because one of its marks begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_NOT_TEXT = "it is not a text file. Save or unpack it as CSV; of archives, only gzip is read"
# What another alphabet, or a stretch of UTF-8, turns into when it is read as Windows-1252.
_GARBLED = re.compile(r"[^\x00-\x7f]{4}|Ã[\xa1-\xbf]")
_ACCENTED_WORD = re.compile(r"\w{0,20}[^\x00-\x7f]\w{0,20}")


def open_text(path: Path, encoding: str) -> IO[str]:
    """The file's text, with every kind of line end turned into a newline."""
    return io.TextIOWrapper(_open_bytes(path), encoding)


def survey(path: Path, encoding: str | None) -> tuple[str, int]:
    """The encoding and the number of lines, from a quick pass that keeps nothing."""
    if path.stat().st_size > MAX_CHARACTERS:
        raise ValueError(f"it is larger than the limit of {MAX_CHARACTERS / 1e9:g} GB")
    try:
        with _open_bytes(path) as file:
            start = file.read(4096)
        if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xfd7zXZ", b"BZh91AY")):
            raise ValueError(_NOT_TEXT)
        if known := encoding or _marked_encoding(start):
            return known, _count_lines(path, known)
        try:
            return "utf-8", _count_lines(path, "utf-8")
        except UnicodeError:
            return "cp1252", _count_lines(path, "cp1252", guessed=True)
    except UnicodeError:
        raise ValueError(
            f"its text is not {encoding or 'Unicode or Windows-1252'} throughout. "
            "Name its code page, as in encoding='cp1251', or save it as UTF-8"
        ) from None
    except LookupError:
        raise ValueError(f"encoding={encoding!r} is not a known text encoding") from None
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise ValueError(f"the gzip archive is damaged: {error}") from None


def _open_bytes(path: Path) -> Any:
    with path.open("rb") as file:
        compressed = file.read(2) == b"\x1f\x8b"
    return gzip.open(path) if compressed else path.open("rb")


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte in each digit, separator and Latin letter.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _count_lines(path: Path, encoding: str, guessed: bool = False) -> int:
    lines = characters = 0
    example = None
    with open_text(path, encoding) as file:
        while block := file.read(_BLOCK):
            lines += block.count("\n")
            characters += len(block)
            if lines > MAX_LINES:
                raise ValueError(f"it has more than the limit of {MAX_LINES:,} lines")
            if characters > MAX_CHARACTERS:
                raise ValueError(f"it unpacks to more than {MAX_CHARACTERS / 1e9:g} GB, the limit")
            if "\0" in block:
                raise ValueError(_NOT_TEXT)
            if len(block) == _BLOCK and "\n" not in block:
                raise ValueError("it has a line of over a million characters: put one edge a line")
            if guessed and not block.isascii():
                if _GARBLED.search(block):
                    raise UnicodeError
                example = example or _ACCENTED_WORD.search(block)
    if example:
        # No file says which code page it is in, so show the reader what the guess gave.
        warnings.warn(
            f"{path.name} is not UTF-8, and was read as Windows-1252. If {example[0]!r} is "
            "misspelt, name the right code page, as in encoding='cp1250'",
            stacklevel=5,
        )
    return lines + 1
