# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_transmitter
label: Voronoi Transmitter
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
-   label: out
    dtype: complex

asserts:
- ${ isinstance(scheme, voronoi.Scheme) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.transmitter(${scheme}, ${scramble})

documentation: >-
    Encodes bytes and maps them to a Voronoi or QAM constellation.


    Input: packed bytes, scheme.payload_bytes a frame. The last frame of a finite stream is padded,
    and the receiver removes the padding.


    Output: scheme.frame_samples samples a frame, of mean power 1 and without pulse shaping.


    Scramble: without it, the power depends on the data. The receiver must agree.


    Tags move to the first sample of their frame.

file_format: 1
