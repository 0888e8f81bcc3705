# The dependencies are listed in pyproject.toml.
name: sofkit
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - -r requirements.txt
