# All that the build needs, from conda-forge, for a Linux without Debian 12's packages or without root.
# scripts/run installs it when it is needed. See docs/systems.md.
name: sourcescope
channels:
  - conda-forge
  - nodefaults
dependencies:
  # Clang builds the program. GCC brings the C++ library and the linker.
  - clangxx >=23
  - gxx
  - binutils
  # The oldest C library that the programs are to run with.
  - sysroot_linux-64 2.28
  - cmake
  - ninja
  - ccache
  - python
  - patchelf
  - qt6-main
  - vtk
  - libgl-devel
  - freetype
  - giflib
  - eigen
  - openblas
  - liblapacke
  - tbb-devel
  - nlopt
  - qhull
  - libmatio
  - hdf5
  - dcmtk
  - charls
  - openjpeg
  - zlib
  - pugixml
  - nlohmann_json
  - cli11
  - benchmark
  - font-ttf-dejavu-sans-mono
