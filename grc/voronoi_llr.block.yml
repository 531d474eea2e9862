# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_llr
label: Voronoi LLR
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
    label: Level
    dtype: raw
    default: None
    options: [None]
    option_labels: [First coded]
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
-   id: limit
    label: Limit
    dtype: raw
    default: '12'
    hide: part
-   id: sigma
    label: Decoder's Sigma
    dtype: raw
    default: None
    options: [None, '0.5']
    option_labels: [None (true LLRs), 0.5 (its default)]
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
    multiplicity: ${ sum(active < (level or 0) for active in scheme.active_levels) }
    hide: ${ (level or 0) <= scheme.active_levels[0] }
-   label: snr
    dtype: float
    multiplicity: ${ int(noise == 'input') }
    hide: ${ noise != 'input' }

outputs:
-   label: llr
    dtype: float

asserts:
- ${ isinstance(scheme, voronoi.Scheme) }
- ${ level is None or level in range(len(scheme.codes)) }
- ${ limit is None or 1 <= limit <= 1000 }
- ${ sigma is None or 0 < sigma < 1000 }
- ${ noise != 'input' or language == 'cpp' }
- ${ noise != 'known' or -50 <= snr_db <= 200 }

templates:
    imports: from gnuradio import voronoi
    make: |-
        ${language.module}.llr(${scheme}, ${ f'{scheme}.active_levels[0]' if level() is None else level },
            ${ snr_db if noise == 'known' else None }, '${mode}', ${limit}, ${ 1 if sigma() is None else f'2 * ({sigma}) ** 2' })
    callbacks:
    - set_snr_db(${ snr_db if noise == 'known' else None })

documentation: >-
    Soft decisions on one level, a frame at a time. Levels count from 0.


    Input: samples with a signal power of 1, from the start of the scheme's frame.


    Known: the coded bits of each level below Level that is not frozen, one bit a byte.


    Llr: ln P(1) / P(0) for each coded bit, which is the sign that gr-fec's decoders take. Tags of
    the samples move to the start of their frame. The stock FEC Decoder, from floats to bytes, decodes
    them with scheme.decoder() or scheme.decoder(LEVEL) as its Constituent Decoder.


    Limit: the largest size of an LLR, or None. gr-fec's LDPC decoder breaks down without one.


    Decoder's Sigma: if the LDPC Decoder Definition that takes the LLRs has a Sigma, give the same
    here, and they are scaled to fit it. Any other decoder takes true LLRs.


    Noise: estimated from each frame, or known from an SNR that may change while the flowgraph runs.
    From an input, it is each sample's SNR in dB, as on a fading channel. That needs C++.


    Mode: Paper is the receiver as published. Best gains a little with exact LLRs and MMSE scaling.


    Implementation: Python is the slow NumPy version in gnuradio.voronoi.reference, with the same
    ports.

file_format: 1
