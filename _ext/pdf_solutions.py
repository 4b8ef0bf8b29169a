"""In print, the solutions form a part at the back, and keep the numbers that the site gives."""

from collections.abc import Iterator
from typing import Any

from docutils import nodes
from pdf_nodes import label, tex
from sphinx import addnodes
from sphinx.util.texescape import escape

# Sphinx's name for each kind of numbered thing, and that of TeX's counter.
_COUNTERS = {"displaymath": "equation", "figure": "figure", "table": "table"}


def _numbers(solution: nodes.Element, env: Any, page: str) -> Iterator[tuple[str, int, int]]:
    """Each counter that a solution steps, with its first and its last value there."""
    anchors = [anchor for node in solution.findall(nodes.Element) for anchor in node["ids"]]
    for kind, counter in _COUNTERS.items():
        numbers = env.toc_fignumbers[page].get(kind, {})
        if own := [numbers[anchor][-1] for anchor in anchors if anchor in numbers]:
            yield counter, min(own), max(own)


def _take(solution: nodes.Element, exercise: nodes.Element, env: Any) -> nodes.container:
    """Take a solution from its chapter, where the counters then skip its numbers."""
    page = solution["docname"]
    numbers = list(_numbers(solution, env, page))
    skip = [tex(rf"\setcounter{{{name}}}{{{last}}}") for name, _, last in numbers]
    resume = [tex(rf"\setcounter{{{name}}}{{{first - 1}}}") for name, first, _ in numbers]
    solution.parent.replace(solution, skip)

    last = exercise[-1][-1]  # the text of an exercise is in a section of its own
    pointer = tex(rf"\booktosolution{{{page}:{solution['label']}}}")
    (last if isinstance(last, nodes.paragraph) else exercise).append(pointer)

    words, link = solution[0].children
    # The link's formulas are those of the exercise's title, so they are copied and not moved.
    title = nodes.strong("", words.rstrip(), *(part.deepcopy() for part in link.children))
    back = tex(rf"\booktoexercise{{{exercise['docname']}:{exercise['label']}}}")
    heading = nodes.paragraph("", "", label(page, solution["label"]), title, back)
    # It gets no box. TeX cannot break code inside one, so it would run off its page.
    return nodes.container("", *resume, heading, *solution[1:], classes=["booksolution"])


def move_solutions(tree: nodes.Element, env: Any) -> None:
    """Gather the solutions by chapter, after the last chapter that has a number."""

    def tagged(node: nodes.Element, name: str) -> list[nodes.Element]:
        return [part for part in node.findall(nodes.Element) if part.tagname == name]

    exercises = {box["label"]: box for box in tagged(tree, "exercise_enumerable_node")}
    pages = tree.findall(addnodes.start_of_file)
    chapters = [page for page in pages if env.toc_secnumbers.get(page["docname"])]
    part: list[nodes.Node] = [tex(r"\bookpart{Solutions}")]
    for chapter in chapters:
        page = chapter["docname"]
        if solutions := tagged(chapter, "solution_node"):
            (number,) = env.toc_secnumbers[page][""]
            title = escape(env.titles[page].astext(), env.config.latex_engine)
            heading = tex(rf"\booksolutionsof{{{number}}}{{{title}}}")
            taken = [_take(box, exercises[box["target_label"]], env) for box in solutions]
            # Sphinx begins each label with the name of the file in which it finds itself.
            part.append(addnodes.start_of_file("", heading, *taken, docname=page))
    last = chapters[-1]
    last.parent.insert(last.parent.index(last) + 1, part)
