title: From Jumps to Flows
author: The mjplib authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, assignments, gradebook, submissions]

execute:
  execute_notebooks: cache
  timeout: 300
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [chapters/references.bib]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_proof
    - sphinx_exercise
    - sphinx-mathjax-offline
  local_extensions:
    book_assignments: _ext
    book_execution: _ext
    book_offline: _ext
    book_report: _ext
  config:
    language: en
    autodoc_member_order: bysource
    autodoc_typehints: none
    autodoc_preserve_defaults: true
    default_role: code
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    # Docstrings give types and shapes in words, and most have no page to link to.
    nitpick_ignore_regex:
      - ["py:class", ".*"]
      - ["py:exc", "ValueError|TypeError"]
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    math_eqref_format: "({number})"
    nb_execution_show_tb: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    html_static_path: [_static]
    html_favicon: _static/icon.svg
    html_theme_options:
      home_page_in_toc: true
      use_download_button: true
      # Otherwise search shows twice, and the menu button is dead on phones.
      navbar_persistent: []
