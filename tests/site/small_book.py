"""A book of a page or two, built in this process, for what the real book does not show."""

import io

from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace, patch_docutils

CONFIG = """
extensions = ["myst_parser", "sphinx_proof", "sphinx_exercise", {extension!r}]
myst_enable_extensions = ["colon_fence", "dollarmath"]
numfig = True
html_theme = "basic"
latex_engine = "xelatex"
latex_documents = [("index", "book.tex", "A book", "", "manual")]
"""


def build(folder, pages, builder, extension, on_tree=None):
    """Build these numbered chapters into `folder / builder`, and return the warnings."""
    (folder / "chapters").mkdir(exist_ok=True)
    (folder / "conf.py").write_text(CONFIG.format(extension=extension))
    listed = "".join(f"chapters/{name}\n" for name in pages)
    (folder / "index.md").write_text(f"# A book\n\n:::{{toctree}}\n:numbered: 2\n\n{listed}:::\n")
    for name, text in pages.items():
        (folder / "chapters" / f"{name}.md").write_text(text, "utf-8")
    warnings = io.StringIO()
    with patch_docutils(folder), docutils_namespace():
        out = folder / builder
        app = Sphinx(folder, folder, out, out / ".trees", builder, status=None, warning=warnings)
        if on_tree:
            app.connect("doctree-resolved", lambda app, tree, page: on_tree(tree, app.env))
        app.build()
    return warnings.getvalue()
