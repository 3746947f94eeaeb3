site_name: cispr-detectors
site_dir: build/manual
strict: true
use_directory_urls: false
exclude_docs: site/
hooks: [docs/site/pages.py]
validation:
  omitted_files: warn
  anchors: warn
theme:
  name: readthedocs
  highlightjs: false
markdown_extensions:
  - tables
  - pymdownx.superfences
  - pymdownx.highlight: {noclasses: true}
  - toc: {permalink: true}
extra_css: [wide.css]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [docs/site/signatures.py]
            docstring_style: numpy
            docstring_options: {warn_missing_types: false}
            heading_level: 3
            inherited_members: true
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            filters: ["!^_", "!^drawn_to$"]
nav:
  - Home: index.md
  - Getting started:
      - install.md
      - app.md
      - walkthrough-scope.md
      - walkthrough-sdr.md
      - walkthrough-filter.md
      - python.md
      - gallery.md
  - Measuring:
      - captures.md
      - sweep.md
      - formats.md
      - text-captures.md
      - capture-quality.md
      - receiver.md
      - corrections.md
      - tables.md
  - Judging:
      - limits.md
      - verdict.md
      - warnings.md
      - results.md
      - traces.md
      - reports.md
  - Further jobs:
      - analysis.md
      - filters.md
      - plc.md
      - plc-broadband.md
      - plc-narrowband.md
      - batch.md
  - Reference:
      - reference.md
      - interface.md
      - upgrading.md
      - accuracy.md
      - lab-readings.md
      - performance.md
      - contributing.md
