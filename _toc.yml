format: jb-book
root: chapters/index
parts:
  - caption: I. Foundations
    numbered: 2
    chapters:
      - file: chapters/jump-processes
      - file: chapters/long-run
      - file: chapters/martingales
      - file: chapters/gronwall-euler
      - file: chapters/density-dependence
  - caption: II. Three proofs of the fluid limit
    numbered: 2
    chapters:
      - file: chapters/kurtz
      - file: chapters/euler-coupling
      - file: chapters/darling-norris
      - file: chapters/fluctuations
      - file: chapters/thinning
  - caption: III. Epidemics
    numbered: 2
    chapters:
      - file: chapters/early-outbreak
      - file: chapters/sir-final-size
      - file: chapters/sis-threshold
      - file: chapters/network-sir
      - file: chapters/network-rates
  - caption: IV. Awareness
    numbered: 2
    chapters:
      - file: chapters/awareness-stability
      - file: chapters/boltzmann
      - file: chapters/grazing-limit
      - file: chapters/well-posedness
      - file: chapters/peers-and-zealots
      - file: chapters/open-questions
  - caption: V. Data
    numbered: 2
    chapters:
      - file: chapters/real-outbreaks
      - file: chapters/hidden-cases
  - caption: Using the book
    chapters:
      - file: chapters/running
      - file: chapters/tour
      - file: chapters/gallery
      - file: chapters/assignments
      - file: chapters/instructors
  - caption: Reference
    chapters:
      - file: chapters/notation
      - file: chapters/sources
      - file: chapters/report
      - file: chapters/errata
      - file: chapters/api
      - file: chapters/bibliography
      - file: chapters/terms
