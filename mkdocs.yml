site_name: gsoa
site_description: A global model of organic aerosol
use_directory_urls: false # so that the site can be opened from disk

nav:
  - Start: index.md
  - Tutorial: tutorial.md
  - A research run: research-run.md
  - Recipes: recipes.md
  - Running:
      - Cases: cases.md
      - Inputs: inputs.md
      - Archives: archives.md
      - Emissions: emissions.md
      - Gridded files: gridded-files.md
      - Derived fields: derived-fields.md
      - The sample: sample.md
      - Studies: studies.md
  - Results:
      - Output: output.md
      - Budgets: budgets.md
      - Extra output and sampling: sampling.md
      - Analysis: analysis.md
      - Evaluation: evaluation.md
      - Uncertainty: uncertainty.md
      - Tables: tables.md
      - Python: python.md
      - A first run (notebook): notebooks/first-run.md
      - A study (notebook): notebooks/study.md
      - An ensemble (notebook): notebooks/ensemble.md
  - Science:
      - The model: model.md
      - Mechanisms: mechanisms.md
      - The box model: box.md
  - Evidence:
      - Validation: validation.md
      - The five papers:
          - Pye et al. (2010): papers/pye2010.md
          - Pye and Seinfeld (2010): papers/pye-seinfeld2010.md
          - Tsigaridis and Kanakidou (2003): papers/tsigaridis2003.md
          - Griffin et al. (1999): papers/griffin1999.md
          - Dzepina et al. (2009): papers/dzepina2009.md
      - Real chambers: chambers.md
      - Performance: performance.md
  - Reference:
      - Python reference: reference.md
      - Glossary: glossary.md
      - Bibliography: bibliography.md
      - Upgrading: upgrading.md
  - Development:
      - How the parts fit: architecture.md
      - Working on gsoa: development.md

theme:
  name: material
  font: false # nothing is fetched from the network
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette:
    primary: blue grey

extra_css: [tools/site.css]
exclude_docs: |
  *.py
  __pycache__
hooks: [docs/tools/hooks.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_missing_types: false, warn_unknown_params: false } # a test checks those
            heading_level: 3
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

markdown_extensions:
  - tables
  - toc: { permalink: true }
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.highlight
  - pymdownx.superfences

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
