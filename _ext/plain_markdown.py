"""Rewrite a page's MyST as the Markdown that every notebook viewer knows."""

import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from book_formulas import joined

_FENCED = re.compile(
    r"^(?P<indent> *)(?P<fence>:{3,}|`{3,})(?:\{(?P<kind>[\w:-]+)\})?(?P<title>[^\n`:][^\n]*|)\n"
    r"(?P<options>(?: *:[\w-]+:[^\n]*\n)*)(?P<body>.*?)^(?P=indent)(?P=fence) *$",
    re.MULTILINE | re.DOTALL,
)
_TARGET = re.compile(r"^\([\w-]+\)=\n", re.MULTILINE)
_DISPLAY = re.compile(r"^( *)\$\$\n(.*?)\n *\$\$(?: \(([\w-]+)\))?$", re.MULTILINE | re.DOTALL)
_INLINE = re.compile(
    r"\{(?P<role>[a-z:]+)\}`(?P<target>[^`]+)`|`[^`]+`"
    r"|(?P<formula>\$\$[^$]+\$\$|(?<!\\)\$[^$]+\$)"
    r"|\[(?P<words>(?:[^\[\]$]|\$[^$]+\$)*)\]\((?P<destination>[\w./#-]+)\)"
)
_BOXES = {"admonition", "dropdown", "exercise", "exercise-start", "margin", "sidebar"}
_BOXES |= {"attention", "caution", "hint", "important", "note", "seealso", "tip", "warning"}
_WRAPPERS = {"container", "div", "exercise-end", "table"}
# These are filled in from the package or from the executed chapters.
_BUILT = {
    "eval-rst": "*The built book describes each name here. In a notebook, use `help`, as in "
    "`help(mjplib.simulate)`.*",
    "index-of-terms": "*The index is in the built book, where it links to each paragraph.*",
    "report-summary": "*The summary is in the built book, which runs every chapter.*",
    "reproduction-report": "*The results are in the built book, which runs every chapter.*",
    "source-table": "*This table is in the built book, since its verdicts come from the checks.*",
}
_CITATIONS = {"cite:t": "{0} ({1})", "cite:p": "{0}, {1}", "cite:year": "{1}"}


@dataclass
class Translator:
    """Translates the text cells of one page, in order, since a solution spans several.

    `names` and `pages` are by label. `address` says where a link to a file such as `kurtz.md` or
    `islands.ipynb` should lead, or None if the link would be dead and only its words are kept.
    """

    names: Mapping[str, str]
    works: Mapping[str, tuple[str, str]]
    pages: Mapping[str, str] = field(default_factory=dict)
    address: Callable[[str], str | None] = lambda file: None
    bibliography: Sequence[str] = ()
    in_solution: bool = False

    def cells(self, text: str) -> list[tuple[str, bool]]:
        """The text, cut where folding starts or ends, and whether each piece is folded."""
        pieces = [("", self.in_solution)]
        for block in _blocks(text):
            kind = None if isinstance(block, str) else block["kind"]
            if isinstance(block, str) or kind not in {
                "solution-start",
                "solution-end",
                "reproduced",
            }:
                pieces[-1] = (pieces[-1][0] + self._block(block), pieces[-1][1])
            elif kind == "reproduced":
                line, reasons = self._reproduced(block)
                pieces += [(line, self.in_solution), (reasons, True), ("", self.in_solution)]
            else:
                self.in_solution = kind == "solution-start"
                heading = self.in_solution and f"Solution to {self._name(block['title'].strip())}"
                pieces.append((f"**{heading}**" if heading else "", self.in_solution))
        return [(piece.strip(), folded) for piece, folded in pieces if piece.strip()]

    def prose(self, text: str) -> str:
        """Text with no directive in it, such as a caption."""
        return _INLINE.sub(self._inline, _DISPLAY.sub(self._display, _TARGET.sub("", text)))

    def _text(self, text: str) -> str:
        return "".join(map(self._block, _blocks(text))).strip()

    def _block(self, block: str | re.Match[str]) -> str:
        if isinstance(block, str):
            return self.prose(block)
        if block["kind"] is None:
            return block[0]  # code, shown as it is
        return textwrap.indent(self._directive(block), block["indent"])

    def _name(self, label: str) -> str:
        if label not in self.names:
            raise ValueError(f"the label {label} has no name or number")
        return self.names[label]

    def _display(self, match: re.Match[str]) -> str:
        indent, formula, label = match.groups()
        tag = rf" \tag{{{self._name(label).strip('()')}}}" if label else ""
        # The starred environment stops jupyterlab-myst from adding a number of its own.
        return rf"{indent}$$\begin{{equation*}} {joined(formula)}{tag} \end{{equation*}}$$"

    def _inline(self, match: re.Match[str]) -> str:
        if match["role"]:
            return self._role(match["role"], match["target"])
        if match["formula"]:
            # One line a formula, or the marks of a quotation would end up inside it.
            return " ".join(match["formula"].split())
        if not match["destination"]:
            return match[0]
        words = self.prose(match["words"])
        file, _, label = match["destination"].partition("#")
        if "." in file:
            return self._link(words or self._name(label or PurePosixPath(file).stem), file)
        return self._reference(words, label or file)

    def _link(self, words: str, file: str) -> str:
        address = self.address(file)
        return f"[{words}]({address})" if address else words

    def _reference(self, words: str, label: str) -> str:
        words = words or self._name(label)
        return self._link(words, f"{self.pages[label]}.md") if label in self.pages else words

    def _role(self, role: str, target: str) -> str:
        titled = re.fullmatch(r"(.*\S)\s+<([^<>]+)>", target, re.DOTALL)
        words, target = titled.groups() if titled else ("", target)
        if role in {"eq", "numref", "prf:ref", "ref"}:
            if role == "numref" and words:
                number = self._name(target).split()[-1]
                words = words.replace("%s", number).replace("{number}", number)
            return self._reference(words, target)
        if role == "doc":
            return self._link(words or self._name(target), f"{target}.md")
        if role == "download":
            return self._link(words or PurePosixPath(target).name, target)
        if role in {"attr", "class", "data", "exc", "func", "meth", "mod"}:
            return f"`{words or target.removeprefix('~')}`"
        if role not in _CITATIONS:
            raise ValueError(f"the role {{{role}}} has no form in plain Markdown")
        keys = [key.strip() for key in target.split(",")]
        if unknown := [key for key in keys if key not in self.works]:
            raise ValueError(f"the work {unknown[0]} is not in the bibliography")
        cited = "; ".join(_CITATIONS[role].format(*self.works[key]) for key in keys)
        return f"({cited})" if role == "cite:p" else cited

    def _reproduced(self, block: re.Match[str]) -> tuple[str, str]:
        """The line that says what a check shows, and the reasons for its allowances."""
        word = block["title"].strip() or ("Checked" if self.in_solution else "Reproduced")
        line, _, reasons = self._text(block["body"]).partition("\n\n")
        # The check has not run yet, so the line claims nothing that it might not bear out.
        line = f"**{self.prose(word)}, if the next cell passes:** {line}"
        return line, reasons and f"*Notes on this check*\n\n{reasons}"

    def _directive(self, block: re.Match[str]) -> str:
        kind, title = block["kind"], self.prose(block["title"].strip())
        if kind in _BUILT:
            return _BUILT[kind]
        if kind == "bibliography":
            return "\n".join(f"- {entry}" for entry in self.bibliography)
        if kind == "reproduced":
            return "\n\n".join(self._reproduced(block)).strip()
        if kind not in _BOXES | _WRAPPERS and not kind.startswith("prf:"):
            raise ValueError(f"the directive {{{kind}}} has no form in plain Markdown")
        body = self._text(textwrap.dedent(block["body"]))
        if kind in _WRAPPERS:
            return f"**{title}**\n\n{body}" if kind == "table" and title else body
        if kind == "prf:proof":
            return f"*Proof.* {body}" + ("\n\n∎" if body.endswith("$$") else " ∎")
        label = re.search(r":label: *(\S+)", block["options"])
        name = self._name(label[1]) if label else kind.removeprefix("prf:").title()
        titled = kind in {"admonition", "dropdown", "margin", "sidebar"}
        heading = (title or "Note") if titled else f"{name} ({title})" if title else name
        return "\n".join(f"> {line}".rstrip() for line in f"**{heading}**\n\n{body}".split("\n"))


def _blocks(text: str) -> Iterator[str | re.Match[str]]:
    """The text as runs of prose, and the directives and the fenced code between them."""
    done = 0
    for match in _FENCED.finditer(text):
        yield text[done : match.start()]
        yield match
        done = match.end()
    yield text[done:]
