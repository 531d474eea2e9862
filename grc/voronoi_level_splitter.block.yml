# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_level_splitter
label: Voronoi Level Splitter
category: '[Voronoi]/Low Level'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: scheme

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
    make: voronoi.level_splitter(${scheme})

documentation: >-
    Shares each frame's payload among the levels, and adds the CRC of a reliable scheme.


    Input: packed bytes. The last frame of a finite stream is padded with zeros.


    Bits: the information bits of each level that is not frozen, one bit a byte, for that level's
    encoder. Tags move to the start of their frame on the first output.

file_format: 1
