# SPDX-License-Identifier: GPL-3.0-or-later
name: test
on: [push, pull_request]
permissions:
  contents: read

jobs:
  debian:
    runs-on: ubuntu-24.04
    container: debian:12
    timeout-minutes: 60
    env:
      VORONOI_WERROR: "ON"
    steps:
      - uses: actions/checkout@v4
      - run: ./gr-voronoi test
      - run: ./gr-voronoi lint
        if: ${{ !cancelled() }}

  conda:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        with:
          environment-file: environment.yml
      # A login shell activates the environment.
      - run: ./gr-voronoi test
        shell: bash -el {0}
