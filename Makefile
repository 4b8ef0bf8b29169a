PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
PDF := from-jumps-to-flows
TEX_PACKAGES := latexmk texlive-xetex texlive-latex-extra texlive-latex-recommended \
	texlive-fonts-recommended fonts-freefont-otf fonts-dejavu tex-gyre

.PHONY: book chapter lab pdf tex test lint budget pins clean assignments grade

# --all rereads every page, so an old warning cannot hide. Executed chapters stay cached.
book: $(READY)
	$(BIN)/jupyter-book build . --all --warningiserror --nitpick --keep-going

# A draft for authors, in which one chapter runs: make chapter NAME=kurtz
chapter: $(READY)
	BOOK_ONLY=$(or $(NAME),index) $(BIN)/jupyter-book build . --all --nitpick --quiet

# Plants mistakes in mjplib, and lists those that a chapter misses. NAME picks some chapters.
.PHONY: faults ranges
faults: $(READY)
	$(BIN)/python -m authoring faults $(NAME)

# Runs each chapter at both ends of the ranges that it offers the reader.
ranges: $(READY)
	$(BIN)/python -m authoring ranges $(NAME)

# The settings in _jupyter open a chapter's source as a notebook. The user's own stay as they are.
lab: notebooks/.written.json
	JUPYTER_CONFIG_PATH="$(CURDIR)/_jupyter/readers:$(CURDIR)/_jupyter" $(BIN)/jupyter-lab \
		--ContentsManager.preferred_dir=notebooks $(LAB_OPTIONS)

# With jupyterlab-myst, which shows a source's theorems but breaks the links between notebooks.
.PHONY: lab-sources
lab-sources: $(READY)
	JUPYTER_CONFIG_PATH="$(CURDIR)/_jupyter" $(BIN)/jupyter-lab \
		--ContentsManager.preferred_dir=chapters $(LAB_OPTIONS)

# The readers' notebooks. No chapter runs, and a notebook that you have saved is kept.
.PHONY: notebooks binder
notebooks notebooks/.written.json: $(READY) _toc.yml $(wildcard chapters/* _ext/*.py assignments/masters/*)
	$(BIN)/python _ext/write_notebooks.py

# Installs the project as Binder would, in a temporary folder, and runs a chapter in Chromium.
binder: $(READY)
	$(BIN)/python -m pytest tests/site/as_on_binder.py

pdf: tex $(READY)
	$(BIN)/jupyter-book build . --builder latex --all --warningiserror --nitpick --keep-going
	cd _build/latex && latexmk -xelatex -silent -halt-on-error $(PDF).tex
	cp _build/latex/$(PDF).pdf _build/
	@echo "The book is in _build/$(PDF).pdf"

# Asked first, so that nobody waits for the chapters to run and then learns that TeX is missing.
tex:
	@command -v xelatex >/dev/null && command -v latexmk >/dev/null || { \
		echo "make pdf needs TeX, with xelatex and latexmk. On Debian or Ubuntu:"; \
		echo "  sudo apt-get install $(TEX_PACKAGES)"; exit 1; } >&2

assignments: $(READY)
	$(BIN)/python -m assignments release

# Runs the students' code with no sandbox: make grade SUBMISSIONS=folder OPTIONS=--again
grade: $(READY)
	$(BIN)/python -m assignments grade "$(or $(SUBMISSIONS),submissions)" $(OPTIONS)

# tests/conftest.py sets the number of workers, and the order of the files.
test: $(READY)
	$(BIN)/python -m pytest --numprocesses auto --dist loadfile --no-loadscope-reorder

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno lint --quiet
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno fmt --check --quiet

budget: $(READY)
	$(BIN)/python benchmarks/chapter_budget.py

# The peers get an environment of their own. PARTS picks some: make bench PARTS="W1 scaling"
.PHONY: bench
bench: .venv-bench/ready
	.venv-bench/bin/python -m benchmarks $(PARTS)

.venv-bench/ready: pyproject.toml constraints.txt benchmarks/requirements.txt
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/python -m pip install --quiet --constraint constraints.txt --editable . \
		--requirement benchmarks/requirements.txt
	touch $@

# Needs uv. One file pins every platform and every Python from 3.11 on.
pins:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file constraints.txt

clean:
	rm -rf _build

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"Python 3.11 or later is needed. Name one, as in: make book PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[book,lab,teach,dask,dev]'
	touch $@
