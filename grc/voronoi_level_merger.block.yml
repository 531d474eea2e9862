# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_level_merger
label: Voronoi Level Merger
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
-   label: bits
    dtype: byte
    multiplicity: ${ len(scheme.active_levels) }

outputs:
-   label: out
    dtype: byte
-   id: stats
    domain: message
    optional: true

asserts:
- ${ isinstance(scheme, voronoi.Scheme) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.level_merger(${scheme}, ${scramble})

documentation: >-
    Undoes the Voronoi Level Splitter, with the same Scramble.


    Bits: the information bits of each level that is not frozen, one bit a byte.


    Output: packed bytes. Tags on the first input move to the first byte of their frame, which with
    a reliable scheme also gets frame_good.


    Stats: a dictionary after each frame, as from the Voronoi Receiver.

file_format: 1
