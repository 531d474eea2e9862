# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_llr
label: Voronoi LLR
category: '[Voronoi]/Low Level'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: scheme
-   id: level
    label: Level
    dtype: int
    default: '0'
-   id: noise
    label: Noise
    dtype: enum
    default: estimated
    options: [estimated, known, input]
    option_labels: [Estimated, Known, From an input]
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '20'
    hide: ${ 'none' if noise == 'known' else 'all' }
-   id: mode
    label: Mode
    dtype: enum
    default: best
    options: [best, paper]
    option_labels: [Best, Paper]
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
    multiplicity: ${ sum(active < level for active in scheme.active_levels) }
    hide: ${ level <= scheme.active_levels[0] }
-   label: snr
    dtype: float
    multiplicity: ${ int(noise == 'input') }
    hide: ${ noise != 'input' }

outputs:
-   label: llr
    dtype: float

asserts:
- ${ isinstance(scheme, voronoi.Scheme) }
- ${ 0 <= level < len(scheme.codes) }
- ${ noise != 'input' or language == 'cpp' }
- ${ noise != 'known' or -50 <= snr_db <= 200 }

templates:
    imports: from gnuradio import voronoi
    make: ${language.module}.llr(${scheme}, ${level}, ${ snr_db if noise == 'known' else None }, '${mode}')
    callbacks:
    - set_snr_db(${ snr_db if noise == 'known' else None })

documentation: >-
    Soft decisions on one level, a frame at a time. Levels count from 0.


    Input: samples with a signal power of 1, from the start of a frame.


    Known: the coded bits of each level below Level that is not frozen, one bit a byte.


    Llr: ln P(1) / P(0) for each coded bit, which is the sign that gr-fec's decoders take. Tags of
    the samples move to the start of their frame.


    Noise: estimated from each frame, or known from an SNR that may change while the flowgraph runs.
    From an input, it is each sample's SNR in dB, as on a fading channel. That needs C++.


    Mode: Paper is the receiver as published. Best gains a little with exact LLRs and MMSE scaling.


    Implementation: Python is the slow NumPy version in gnuradio.voronoi.reference, with the same
    ports.

file_format: 1
