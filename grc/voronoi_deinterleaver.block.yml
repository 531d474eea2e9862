# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_deinterleaver
label: Voronoi Deinterleaver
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
    dtype: float

outputs:
-   label: out
    dtype: float

asserts:
- ${ 1 <= length <= 2**20 }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.deinterleaver(${length})

documentation: >-
    Undoes the Voronoi Interleaver of the same length, between the LLR block and the decoder.


    Input and output: one LLR for each coded bit. Tags move to the start of their codeword.

file_format: 1
