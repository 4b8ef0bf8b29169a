"""What the built book calls each label and each cited work: Theorem 2.1, (4.3), Kurtz (1970)."""

from typing import Any

from pybtex.richtext import Text


def label_names(env: Any) -> dict[str, str]:
    """The name of every numbered thing and every section that has a label."""
    names = {label: title for label, (_, _, title) in env.domaindata["std"]["labels"].items()}
    for kinds in env.toc_fignumbers.values():
        for kind, numbers in kinds.items():
            for label, parts in numbers.items():
                number = ".".join(map(str, parts))
                if kind == "displaymath":
                    names[label.removeprefix("equation-")] = f"({number})"
                else:
                    word = "Fig." if kind == "figure" else kind.title()
                    names[label] = f"{word} {number}"
    return names


def cited_works(env: Any) -> dict[str, tuple[str, str]]:
    """The authors and the year of every entry in the bibliography."""
    works = {}
    for key, entry in env.domaindata["cite"]["bibdata"].data.entries.items():
        names = [
            str(Text.from_latex(" ".join(person.prelast_names + person.last_names)))
            for person in entry.persons["author"]
        ]
        authors = " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
        works[key] = (authors, entry.fields["year"])
    return works
