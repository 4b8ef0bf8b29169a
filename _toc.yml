format: jb-book
root: chapters/index
parts:
  - caption: I. Foundations
    numbered: 2
    chapters:
      - file: chapters/jump-processes
      - file: chapters/gronwall-euler
      - file: chapters/density-dependence
  - caption: II. Proving the fluid limit
    numbered: 2
    chapters:
      - file: chapters/kurtz
  - caption: III. Epidemics
    numbered: 2
    chapters:
      - file: chapters/early-outbreak
      - file: chapters/sir-final-size
      - file: chapters/network-sir
  - caption: IV. Awareness
    numbered: 2
    chapters:
      - file: chapters/awareness-stability
      - file: chapters/boltzmann
      - file: chapters/grazing-limit
      - file: chapters/well-posedness
      - file: chapters/peers-and-zealots
  - caption: Reference
    chapters:
      - file: chapters/notation
      - file: chapters/report
      - file: chapters/errata
      - file: chapters/api
      - file: chapters/bibliography
