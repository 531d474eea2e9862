# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_level_splitter
label: Voronoi Level Splitter
category: '[Voronoi]/Coded Modulation'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: voronoi.companion.canvas_scheme(vars())
    options: ['voronoi.companion.canvas_scheme(vars())']
    option_labels: [Automatic]
-   id: scramble
    label: Scramble
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if scramble else 'none' }

inputs:
-   label: in
    dtype: byte

outputs:
-   label: bits
    dtype: byte
    multiplicity: ${ len(scheme.active_levels) }

asserts:
- ${ isinstance(scheme, voronoi.Scheme) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.level_splitter(${scheme}, ${scramble})

documentation: >-
    Adds the CRC of a reliable scheme, scrambles, and shares each of its frames among the levels.


    Input: packed bytes. The last frame of a finite stream is padded, and the Voronoi Level Merger
    removes the padding.


    Bits: the information bits of each level that is not frozen, one bit a byte, for that level's
    encoder. Tags move to the start of their frame on the first output.


    Scramble: without it, the power depends on the data. The merger must agree.

file_format: 1
