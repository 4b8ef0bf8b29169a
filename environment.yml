name: jumps-to-flows
channels: [conda-forge]
dependencies:
  - python>=3.11
  - ipywidgets>=8
  - matplotlib>=3.8
  - numba>=0.60
  - numpy>=1.26
  - psutil>=5.9
  - scipy>=1.12
  - sympy>=1.12
  - tqdm>=4.66
  - pip
  - pip:
      - jupyter-book>=1.0.4,<2
      - sphinx-exercise>=1
      - sphinx-mathjax-offline
      - sphinx-proof>=0.2
      - -e .
