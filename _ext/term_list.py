"""The entries of the index, read from data/terms.csv and put in order."""

import csv
import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

from sphinx.errors import SphinxError

TERMS = Path(__file__).resolve().parent.parent / "data" / "terms.csv"
COLUMNS = ["term", "subentry", "defined", "elsewhere", "see"]
# By the custom of indexes, a sub-entry is sorted by the word that follows these.
_SMALL_WORDS = re.compile(
    r"^((a|an|and|as|at|by|for|from|in|is|of|on|that|the|to|under|with|without) )+"
)


class TermsError(SphinxError):
    category = "The index cannot be made"


@dataclass
class Entry:
    """A line of the index. `places` says of each place whether the term is defined there."""

    words: str
    places: dict[str, bool] = field(default_factory=dict)
    see: list[str] = field(default_factory=list)
    subentries: list["Entry"] = field(default_factory=list)


def sort_key(words: str) -> str:
    """Word by word, whatever the case and the accents. M/M/1 is one word, and half-edge is two."""
    letters = unicodedata.normalize("NFKD", words.casefold())
    return re.sub("[-–]", " ", re.sub("[\u0300-\u036f'’/]", "", letters))


def _items(cell: str) -> list[str]:
    return [item.strip() for item in cell.split(";") if item.strip()]


def read_terms(path: Path) -> list[Entry]:
    """The main entries in order, each with its sub-entries in order."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [[cell.strip() for cell in row] for row in csv.reader(file)]
    if rows[:1] != [COLUMNS]:
        raise TermsError(f"{path.name} must begin with the line {','.join(COLUMNS)}")

    terms: dict[str, Entry] = {}
    seen = set()
    for number, row in enumerate(rows[1:], start=2):
        if not any(row):
            continue
        where = f"{path.name}, line {number}"
        if len(row) != len(COLUMNS):
            raise TermsError(
                f"{where} has {len(row)} cells and not {len(COLUMNS)}. "
                "A cell that holds a comma needs double quotes."
            )
        term, subentry, defined, elsewhere, see = row
        if not sort_key(term)[:1].isalpha():
            raise TermsError(f"{where} needs a term that begins with a letter")
        if not _items(f"{defined};{elsewhere};{see}"):
            raise TermsError(f"{where} gives neither a place nor a term to see")
        if (term, subentry) in seen:
            raise TermsError(f"{where} repeats an earlier entry, {term}")
        seen.add((term, subentry))

        entry = terms.setdefault(term, Entry(term))
        if subentry:
            entry.subentries.append(Entry(subentry))
            entry = entry.subentries[-1]
        entry.places = dict.fromkeys(_items(elsewhere), False)
        entry.places |= dict.fromkeys(_items(defined), True)
        entry.see = _items(see)

    with_places = {term for term, entry in terms.items() if entry.places or entry.subentries}
    for term, entry in terms.items():
        entry.subentries.sort(key=lambda sub: _SMALL_WORDS.sub("", sort_key(sub.words)))
        for other in (other for line in (entry, *entry.subentries) for other in line.see):
            if other not in with_places:
                raise TermsError(f"{path.name}: {term} says to see {other}, which has no places")
    return sorted(terms.values(), key=lambda entry: sort_key(entry.words))
