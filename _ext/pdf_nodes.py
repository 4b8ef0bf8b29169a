"""What the PDF's layout is made of."""

from docutils import nodes


def tex(text: str) -> nodes.raw:
    return nodes.raw("", text, format="latex")


def label(page: str, anchor: str) -> nodes.raw:
    return tex(rf"\phantomsection\label{{{page}:{anchor}}}")


def wrap(node: nodes.Element, name: str) -> nodes.container:
    """Put a node in the environment that _latex/jumpsbook.sty calls sphinxclassNAME."""
    holder = nodes.container(classes=[name])
    node.parent.replace(node, holder)
    holder += node
    return holder
