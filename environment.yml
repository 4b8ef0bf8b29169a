# For conda and for Binder, which then runs postBuild. A test keeps it in step with pyproject.toml.
name: jumps-to-flows
channels: [conda-forge]
dependencies:
  - python>=3.11
  - ipywidgets>=8
  - jupyterlab>=4
  - matplotlib>=3.8
  - mpmath>=1.3
  - numba>=0.60
  - numpy>=1.26
  - psutil>=5.9
  - scipy>=1.12
  - sympy>=1.12
  - tqdm>=4.66
  - pip
  - pip:
      - jupyter-book>=1.0.4,<2
      - jupyterlab-myst>=2
      - jupytext>=1.16
      - sphinx-exercise>=1
      - sphinx-mathjax-offline
      - sphinx-proof>=0.2
      - -e .
