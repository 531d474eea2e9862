# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_zipper_decoder
label: Voronoi Zipper Decoder
category: '[Voronoi]/Outer Code'
flags: [python]

inputs:
-   label: in
    dtype: byte

outputs:
-   label: out
    dtype: byte

templates:
    imports: from gnuradio import voronoi
    make: voronoi.zipper_decoder()

documentation: >-
    Corrects the errors that a Voronoi Receiver leaves, if a Voronoi Zipper Encoder came before the
    transmitter.


    Input: the receiver's bytes, from the first, with none missing.


    Output: the bytes that the encoder took, 1.2 MB at a time. Each block's first byte is tagged
    block_good and corrected_bits. A block that is not good comes out with its errors.

file_format: 1
