# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_mapper
label: Voronoi Mapper
category: '[Voronoi]/Coded Modulation'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: voronoi.companion.canvas_scheme(vars())
    options: ['voronoi.companion.canvas_scheme(vars())']
    option_labels: [Automatic]
-   id: language
    label: Implementation
    dtype: enum
    default: cpp
    options: [cpp, python]
    option_labels: [C++, Python]
    option_attributes:
        module: [voronoi, voronoi.reference]
    hide: ${ 'none' if language == 'python' else 'part' }

inputs:
-   label: bits
    dtype: byte
    multiplicity: ${ len(scheme.active_levels) }

outputs:
-   label: out
    dtype: complex

asserts:
- ${ isinstance(scheme, voronoi.Scheme) }

templates:
    imports: from gnuradio import voronoi
    make: ${language.module}.mapper(${scheme})

documentation: >-
    Maps coded bits to constellation points.


    Bits: one input for each level that is not frozen, one bit a byte. With Gray labels, an
    interleaver comes first. A coded level needs an encoder behind the Voronoi Level Splitter: the
    stock FEC Encoder, for bytes, with scheme.encoder() or scheme.encoder(LEVEL) as its Constituent
    Encoder. With a code of another rate, or none, the flowgraph ends and says what it needs.


    Output: samples of mean power 1. Tags on the first input move to the start of their point, or
    with a trellis their frame.


    Implementation: Python is the slow NumPy version in gnuradio.voronoi.reference, with the same
    ports.

file_format: 1
