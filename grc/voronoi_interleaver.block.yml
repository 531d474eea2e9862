# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_interleaver
label: Voronoi Interleaver
category: '[Voronoi]/Coded Modulation'
flags: [python]

parameters:
-   id: length
    label: Codeword Length
    dtype: int
    default: voronoi.companion.canvas_scheme(vars()).codes[0].length
    options: ['voronoi.companion.canvas_scheme(vars()).codes[0].length']
    option_labels: [Automatic]

inputs:
-   label: in
    dtype: byte

outputs:
-   label: out
    dtype: byte

asserts:
- ${ 1 <= length <= 2**20 }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.interleaver(${length})

documentation: >-
    Permutes each codeword for BICM, between the encoder and the mapper. The permutation depends
    only on the length.


    Input and output: one bit a byte. Tags move to the start of their codeword.

file_format: 1
