# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_error_counter
label: Bit Error Counter
category: '[Voronoi]'
flags: [show_id, python]

parameters:
-   id: frame_bytes
    label: Bytes a Frame
    dtype: int
    default: scheme.payload_bytes
-   id: window
    label: Window (frames)
    dtype: int
    default: '100'

inputs:
-   label: sent
    dtype: byte
-   label: received
    dtype: byte

outputs:
-   label: ber
    dtype: float
    optional: true

asserts:
- ${ 1 <= frame_bytes <= 2**26 }
- ${ 1 <= window <= 2**20 }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.error_counter(${frame_bytes}, ${window})

documentation: >-
    Counts the bit errors of a link.


    Sent, received: packed bytes, from the same first byte. Sent may run 64 MiB ahead, so it needs
    no delay block.


    Ber: after each frame, the bit error rate over the window. No tags pass.


    A Python Snippet or a Function Probe can call ber(), counts() and reset() at any time. Until
    something has been received, ber() is NaN.

file_format: 1
