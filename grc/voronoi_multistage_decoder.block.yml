# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_multistage_decoder
label: Voronoi Multistage Decoder
category: '[Voronoi]/Coded Modulation'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: voronoi.companion.canvas_scheme(vars())
    options: ['voronoi.companion.canvas_scheme(vars())']
    option_labels: [Automatic]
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
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: ${ 'part' if language == 'cpp' else 'all' }

inputs:
-   label: in
    dtype: complex
-   label: snr
    dtype: float
    multiplicity: ${ int(noise == 'input') }
    hide: ${ noise != 'input' }

outputs:
-   label: bits
    dtype: byte
    multiplicity: ${ len(scheme.active_levels) }

asserts:
- ${ isinstance(scheme, voronoi.Scheme) }
- ${ noise != 'input' or language == 'cpp' }
- ${ noise != 'known' or -50 <= snr_db <= 200 }
- ${ language == 'python' or 1 <= threads <= 64 }

templates:
    imports: from gnuradio import voronoi
    make: ${language.module}.multistage_decoder(${scheme}, ${ snr_db if noise == 'known' else None }, '${mode}', ${ threads if language == 'cpp' else 1 })
    callbacks:
    - set_snr_db(${ snr_db if noise == 'known' else None })

documentation: >-
    Decodes the levels in turn with the scheme's codes. With a Voronoi Level Merger it makes a
    Voronoi Receiver.


    Input: samples with a signal power of 1, from the start of the scheme's frame.


    Bits: the information bits of each level that is not frozen, one bit a byte. On the first
    output, each frame's first bit gets the frame's input tags, iterations, converged and snr_db
    (measured).


    Noise: estimated from each frame, or known from an SNR that may change while the flowgraph runs.
    From an input, it is each sample's SNR in dB, as on a fading channel. That needs C++.


    Mode: Paper is the receiver as published. Best gains a little with exact LLRs, MMSE scaling and
    a layered schedule.
    On a lattice with Gray labels it gains up to 2 dB, by demapping a word again that does not decode.


    Implementation: Python is the slow NumPy version in gnuradio.voronoi.reference, with the same
    ports.

file_format: 1
