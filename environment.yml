# SPDX-License-Identifier: GPL-3.0-or-later
# All that gr-voronoi needs to be built and used, with Companion. See docs/install.md.
name: gr-voronoi
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gnuradio-core>=3.10,<3.11
  - gnuradio-grc
  - gnuradio-qtgui
  - qwt=6.3.0=*_0  # later builds use Qt 6, which crashes GNU Radio's Qt 5 windows
  - gnuradio-soapy
  - gnuradio-uhd
  - numpy
  - scipy
  - matplotlib-base
  - rich
  - pysoundfile
  - pyzmq
  - zstandard
  # To build it.
  - cxx-compiler
  - c-compiler
  - cmake>=3.20
  - ninja
  - pybind11
  - libboost-devel
  - libhwy
  - eigen
  - fftw
  - gmp
  - zlib
  - pip
  # Each of these serves one feature.
  - h5py
  - soapysdr
  - pip:
      - zfec
