site_name: Sonayomi
site_dir: build/site
use_directory_urls: false  # so that it can be read from the disk
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
hooks: [docs/site_layout.py]
theme:
  name: readthedocs
  highlightjs: false  # it would come from another site
markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., proto]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            merge_init_into_class: true
            show_root_toc_entry: false
            show_source: false
            preload_modules: [sonayomi_wire]
not_in_nav: |
  /samples/
  /signal_server/
nav:
  - Sonayomi: README.md
  - Start:
      - docs/tutorial.md
      - docs/installing.md
      - docs/glossary.md
  - Guides:
      - docs/interviews.md
      - docs/corrections.md
      - docs/synthesis.md
      - docs/languages.md
      - docs/from-mfa.md
      - docs/praat.md
  - Reference:
      - docs/usage.md
      - docs/models.md
      - docs/alignment.md
      - docs/transcribing.md
      - docs/running-speech.md
      - docs/transcripts.md
      - docs/dictionaries.md
      - docs/certainty.md
      - docs/viewer.md
      - docs/measuring.md
      - docs/words.md
      - docs/audio.md
      - docs/formats.md
      - docs/python.md
      - docs/api.md
      - docs/operations.md
  - Inside:
      - docs/architecture.md
      - docs/rules.md
      - docs/integration.md
      - docs/training.md
  - Figures:
      - docs/data.md
      - docs/labelling-results.md
      - docs/results.md
      - docs/robustness.md
      - docs/conversation.md
      - docs/speed.md
  - Methods:
      - docs/methods/tdnn-lr.md
      - docs/methods/sub-phoneme-dtw.md
      - docs/methods/tdnn-hmm.md
      - docs/methods/rescoring.md
      - docs/methods/time-state.md
      - docs/methods/fuzzy-training.md
      - docs/methods/discovery.md
