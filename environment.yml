# For conda users: conda env create -f environment.yml
# The dependencies are listed once, in pyproject.toml; pip installs them from there.
name: halfwidth
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --editable .
