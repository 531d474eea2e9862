# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_zipper_encoder
label: Voronoi Zipper Encoder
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
    make: voronoi.zipper_encoder()

documentation: >-
    The outer code for the schemes that leave errors, such as the hybrid and Gray ones. It goes
    before the Voronoi Transmitter, and a Voronoi Zipper Decoder goes after the receiver. Its rate is
    0.966, and it corrects a bit error rate of 1.81e-3.


    Input and output: packed bytes. It sends a block when it has 1.2 MB, and when the stream ends.
    Tags move to the start of their block.

file_format: 1
