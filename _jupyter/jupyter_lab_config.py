"""Make JupyterLab load custom/custom.css from this folder. Otherwise it looks in the user's own."""

from pathlib import Path

c = get_config()  # noqa: F821  (Jupyter supplies it)
c.LabApp.custom_css = True
c.ServerApp.tornado_settings = {"static_custom_path": [str(Path(__file__).parent / "custom")]}
