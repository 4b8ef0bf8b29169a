"""Rewrite a chapter's MyST as the Markdown that every notebook viewer knows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

_TARGET = re.compile(r"^\([\w-]+\)=\n", re.MULTILINE)
_ROLE = re.compile(r"\{([a-z:]+)\}`([^`]+)`")
_PAGE_LINK = re.compile(r"\[([^\[\]]+)\]\([\w-]+\.md(#[\w-]+)?\)")
_DISPLAY = re.compile(r"^( *)\$\$\n(.*?)\n *\$\$(?: \(([\w-]+)\))?$", re.MULTILINE | re.DOTALL)
_FORMULA = re.compile(r"\$\$[^$]+\$\$|\$[^$]+\$")
_DIRECTIVE = re.compile(
    r"^(?P<fence>:{3,})\{(?P<kind>[\w:-]+)\} *(?P<title>[^\n]*)\n"
    r"(?P<options>(?::[\w-]+:[^\n]*\n)*)(?P<body>.*?)^(?P=fence)$",
    re.MULTILINE | re.DOTALL,
)
_GATE = re.compile(r"^:::\{solution-(?:start\} *(\S+)|end\})\n(?::[\w-]+:.*\n)*:::$", re.MULTILINE)
_BOXES = {"admonition", "exercise", "note", "tip", "warning"}


@dataclass
class Translator:
    """Translates the text cells of one chapter, in order, since a solution spans several."""

    names: Mapping[str, str]
    works: Mapping[str, tuple[str, str]]
    in_solution: bool = False

    def cells(self, text: str) -> list[tuple[str, bool]]:
        """The text, cut where a solution starts or ends, and whether each piece is in one."""
        first, *rest = _GATE.split(text)
        pieces = [(first, self.in_solution)]
        for exercise, after in zip(rest[::2], rest[1::2], strict=True):
            self.in_solution = exercise is not None
            heading = f"**Solution to {self._name(exercise)}**" if self.in_solution else ""
            pieces.append((heading + after, self.in_solution))
        return [
            (_DIRECTIVE.sub(self._directive, self.prose(piece)).strip(), inside)
            for piece, inside in pieces
            if piece.strip()
        ]

    def prose(self, text: str) -> str:
        """Text with no directive in it, such as a caption."""
        text = _DISPLAY.sub(self._display, _TARGET.sub("", text))
        # One line a formula, or the marks of a quotation would end up inside it.
        text = _FORMULA.sub(lambda formula: " ".join(formula[0].split()), text)
        # A notebook travels alone, so a link to another page would be dead.
        return _ROLE.sub(self._role, _PAGE_LINK.sub(r"\1", text))

    def _name(self, label: str) -> str:
        if label not in self.names:
            raise ValueError(f"the label {label} has no name or number")
        return self.names[label]

    def _display(self, match: re.Match[str]) -> str:
        indent, formula, label = match.groups()
        tag = rf" \tag{{{self._name(label).strip('()')}}}" if label else ""
        # The starred environment stops jupyterlab-myst from adding a number of its own.
        return rf"{indent}$$\begin{{equation*}} {formula}{tag} \end{{equation*}}$$"

    def _role(self, match: re.Match[str]) -> str:
        role, target = match.groups()
        if role in {"eq", "numref", "prf:ref", "ref"}:
            words, bracket, _ = target.partition(" <")
            return words if bracket else self._name(target)
        if role in {"class", "func"}:
            return f"`{target.removeprefix('~')}`"
        forms = {"cite:t": "{0} ({1})", "cite:p": "{0}, {1}", "cite:year": "{1}"}
        if role not in forms:
            raise ValueError(f"the role {{{role}}} has no form in plain Markdown")
        keys = [key.strip() for key in target.split(",")]
        if unknown := [key for key in keys if key not in self.works]:
            raise ValueError(f"the work {unknown[0]} is not in the bibliography")
        cited = "; ".join(forms[role].format(*self.works[key]) for key in keys)
        return f"({cited})" if role == "cite:p" else cited

    def _directive(self, match: re.Match[str]) -> str:
        kind, title = match["kind"], match["title"]
        body = _DIRECTIVE.sub(self._directive, match["body"]).strip()
        if kind == "prf:proof":
            return f"*Proof.* {body}" + ("\n\n∎" if body.endswith("$$") else " ∎")
        if kind not in _BOXES and not kind.startswith("prf:"):
            raise ValueError(f"the directive {{{kind}}} has no form in plain Markdown")
        label = re.search(r":label: *(\S+)", match["options"])
        name = self._name(label[1]) if label else kind.removeprefix("prf:").title()
        heading = title if kind == "admonition" else f"{name} ({title})" if title else name
        return "\n".join(f"> {line}".rstrip() for line in f"**{heading}**\n\n{body}".split("\n"))
