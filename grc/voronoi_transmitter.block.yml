# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_transmitter
label: Voronoi Transmitter
category: '[Voronoi]'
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
-   label: out
    dtype: complex

asserts:
- ${ isinstance(scheme, voronoi.Scheme) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.transmitter(${scheme})

documentation: >-
    Encodes bytes and maps them to a Voronoi or QAM constellation.


    Input: packed bytes, scheme.payload_bytes a frame. The last frame of a finite stream is padded
    with zeros.


    Output: scheme.frame_samples samples a frame, without pulse shaping. Their mean power is 1 if
    the data is random, so scramble anything else.


    Tags move to the first sample of their frame.

file_format: 1
