title: From Jumps to Flows
author: The mjplib authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, assignments, gradebook, notebooks, submissions]

execute:
  execute_notebooks: cache
  timeout: 300
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [chapters/references.bib]

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: from-jumps-to-flows.tex

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_proof
    - sphinx_exercise
    - sphinx-mathjax-offline
  local_extensions:
    book_assignments: _ext
    book_binder: _ext
    book_checks: _ext
    book_execution: _ext
    book_figures: _ext
    book_formulas: _ext
    book_notebooks: _ext
    book_numbers: _ext
    book_offline: _ext
    book_pdf: _ext
    book_previews: _ext
    book_report: _ext
    book_sources: _ext
    book_search: _ext
    book_speed: _ext
    book_terms: _ext
    book_wheel: _ext
  config:
    language: en
    autodoc_member_order: bysource
    autodoc_typehints: none
    autodoc_preserve_defaults: true
    default_role: code
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_rtype: false
    # Docstrings give types and shapes in words, and most have no page to link to.
    nitpick_ignore_regex:
      - ["py:class", ".*"]
      - ["py:exc", "ValueError|TypeError"]
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    math_eqref_format: "({number})"
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    latex_additional_files: [_latex/jumpsbook.sty]
    latex_domain_indices: false
    latex_elements:
      papersize: a4paper
      pointsize: 11pt
      extraclassoptions: openany
      fncychap: ""
      # A figure stays under the code that draws it.
      figure_align: H
      # The checks and the code print Greek letters, subscripts and brackets, which these fonts have.
      fontpkg: |
        \setmainfont{FreeSerif}[Extension=.otf, UprightFont=*, ItalicFont=*Italic,
          BoldFont=*Bold, BoldItalicFont=*BoldItalic]
        \setsansfont{FreeSans}[Extension=.otf, UprightFont=*, ItalicFont=*Oblique,
          BoldFont=*Bold, BoldItalicFont=*BoldOblique]
        \setmonofont{DejaVu Sans Mono}[Scale=0.82]
      fvset: \fvset{fontsize=\footnotesize}
      sphinxsetup: >-
        hmargin=2.4cm, vmargin=2.6cm, verbatimforcewraps, verbatimhintsturnover=false,
        pre_border-width=0.4pt, pre_border-TeXcolor={gray}{0.85}
      preamble: \usepackage{jumpsbook}
      makeindex: ""
      printindex: ""
    # Not sphinx-proof's index, which lists bare labels.
    html_domain_indices: [py-modindex]
    html_static_path: [_static]
    html_favicon: _static/icon.svg
    html_theme_options:
      home_page_in_toc: true
      use_download_button: true
      # Otherwise search shows twice, and the menu button is dead on phones.
      navbar_persistent: []
