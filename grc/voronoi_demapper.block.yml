# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_demapper
label: Voronoi Demapper
category: '[Voronoi]/Coded Modulation'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: voronoi.companion.canvas_scheme(vars())
    options: ['voronoi.companion.canvas_scheme(vars())']
    option_labels: [Automatic]
-   id: level
    label: From Level
    dtype: raw
    default: None
    options: [None]
    option_labels: [First uncoded]
-   id: language
    label: Implementation
    dtype: enum
    default: cpp
    options: [cpp, python]
    option_labels: [C++, Python]
    option_attributes:
        module: [voronoi, voronoi.reference]
    hide: ${ 'none' if language == 'python' else 'part' }

inputs:
-   label: in
    dtype: complex
-   label: known
    dtype: byte
    multiplicity: ${ sum(active < voronoi.companion.demapper_level(scheme, level) for active in scheme.active_levels) }
    hide: ${ voronoi.companion.demapper_level(scheme, level) <= scheme.active_levels[0] }

outputs:
-   label: bits
    dtype: byte
    multiplicity: ${ sum(active >= voronoi.companion.demapper_level(scheme, level) for active in scheme.active_levels) }

asserts:
- ${ isinstance(scheme, voronoi.Scheme) }
- ${ level is None or 0 <= level <= scheme.active_levels[-1] }
- ${ level is None or scheme.labeling.planes_below(level) is not None }

templates:
    imports: from gnuradio import voronoi
    make: ${language.module}.demapper(${scheme}, ${ f'voronoi.companion.demapper_level({scheme})' if level() is None else level })

documentation: >-
    Hard decisions: the bits of the nearest point that agrees with the known levels. Levels count
    from 0. With set partitioning, decisions start at level 0 or at the top level. First uncoded
    is the level above the last code, or 0 if there is none above it.


    Input: samples with a signal power of 1, from the start of the scheme's frame.


    Known: the coded bits of each level below From Level that is not frozen, one bit a byte. A
    decoder gives only information bits, so an encoder must follow it.


    Bits: one output for each remaining level that is not frozen, one bit a byte. Tags of the
    samples move to the start of their point on the first output.


    Implementation: Python is the slow NumPy version in gnuradio.voronoi.reference, with the same
    ports.

file_format: 1
