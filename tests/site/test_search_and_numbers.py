import json
import re

from bs4 import BeautifulSoup


def test_search_knows_the_open_code_and_not_the_folded(book):
    script = (book / "searchindex.js").read_text("utf-8")
    index = json.loads(script.removeprefix("Search.setIndex(").removesuffix(")"))
    page = BeautifulSoup((book / "chapters" / "kurtz.html").read_text("utf-8"), "html.parser")
    number = index["docnames"].index("chapters/kurtz")
    indexed = {
        word
        for word, pages in index["terms"].items()
        if number in (pages if isinstance(pages, list) else [pages])
    }

    def names(*parts):
        # The index has stems, and no ending comes off a name with one of these last letters.
        return set(re.findall(r"\b[a-z]+_[a-z_]*[bhkmpwx]\b", " ".join(p.text for p in parts)))

    drawing = names(*(code.extract() for code in page.select(".tag_hide-input .cell_input")))
    checks = names(*(code.extract() for code in page.select(".mjp-reproduced .cell_input")))
    shown = names(page.article)
    assert drawing - shown and checks - shown
    assert indexed & (drawing | checks) <= shown
    assert "mjplib" in indexed


def test_each_page_counts_its_figures_from_one(book):
    firsts = set()
    for path in book.glob("chapters/*.html"):
        numbers = re.findall(r'"caption-number">Fig\. ([\d.]+)', path.read_text("utf-8"))
        counts = [int(number.rpartition(".")[2]) for number in numbers]
        assert counts == list(range(1, len(counts) + 1)), path.name
        firsts.update(numbers[:1])
    assert {"1", "1.1"} <= firsts
