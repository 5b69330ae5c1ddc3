# The manual as a site: python3 run.py zensical build --strict
site_name: shalewater
site_dir: build/site
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
plugins: [search]
markdown_extensions: [pymdownx.highlight, pymdownx.superfences, {toc: {permalink: true}}]
validation: {omitted_files: warn, unrecognized_links: warn, anchors: warn}
nav:
  - index.md
  - Tutorial: tutorial.md
  - How to:
      - how-to/tables.md
      - how-to/network.md
      - how-to/wells.md
      - how-to/equipment.md
      - how-to/solve.md
      - how-to/workbench.md
      - how-to/studies.md
      - how-to/pareto.md
      - how-to/python.md
      - how-to/plugins.md
      - how-to/worth.md
  - Explanation:
      - explanation/model.md
      - explanation/algorithms.md
      - explanation/benchmarks.md
      - explanation/marcellus.md
      - explanation/architecture.md
  - Reference:
      - reference/commands.md
      - reference/superstructure.md
      - reference/units.md
      - reference/plan.md
      - reference/python.md
      - reference/plugin-api.md
  - glossary.md
