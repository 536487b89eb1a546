# Builds mrcm without Debian and without root; see docs/clusters.md.
name: mrcm
channels:
  - conda-forge
dependencies:
  - c-compiler
  - cmake >=3.18
  - make
  - pkg-config
  - mpich
  - suitesparse >=7
  - openblas
  - libhwloc
  # optional
  - scalapack
  - libtiff
  - libpng
  - zlib
  - expat
  - cairo
  - python >=3.10
  - numpy
