# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_receiver
label: Voronoi Receiver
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
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
-   id: scramble
    label: Scramble
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if scramble else 'none' }
-   id: status_label
    label: Status in the Window
    dtype: enum
    default: show
    options: [show, hide]
    option_labels: [Show, Hide]
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: ${ 'part' if status_label == 'show' else 'all' }

inputs:
-   label: in
    dtype: complex
-   label: snr
    dtype: float
    multiplicity: ${ int(noise == 'input') }
    hide: ${ noise != 'input' }

outputs:
-   label: out
    dtype: byte
-   id: stats
    domain: message
    optional: true

asserts:
- ${ isinstance(scheme, voronoi.Scheme) }
- ${ noise != 'known' or -50 <= snr_db <= 200 }
- ${ 1 <= threads <= 64 }

templates:
    imports: from gnuradio import voronoi
    make: |-
        voronoi.receiver(${scheme}, ${ snr_db if noise == 'known' else None }, '${mode}', ${threads}, ${scramble})
        % if status_label == 'show':
        if _label := voronoi.companion.status_label(self, '${id}'):
            ${ (gui_hint() % '_label').replace('\n', '\n    ') }
        % endif
    callbacks:
    - set_snr_db(${ snr_db if noise == 'known' else None })

documentation: >-
    Decodes the samples of a Voronoi Transmitter. It does not synchronize: for a radio, use the
    modem blocks.


    Input: samples from the start of the scheme's frame, with a signal power of 1 and no phase error. If they
    plainly are not, as behind a Channel Model, which is 3 samples early, the log says so once.


    Output: packed bytes, as many as were sent. Each frame's first byte gets its input tags, iterations,
    converged, snr_db (measured; NaN if too low to tell) and, with a reliable scheme, frame_good.


    Stats: a dictionary after each frame, with frames, iterations, snr_db and, with a reliable
    scheme, good_frames and bad_frames.


    Noise: estimated from each frame, or known from an SNR that may change while the flowgraph runs.
    From an input, it is each sample's SNR in dB, as on a fading channel.


    Mode: Paper is the receiver as published. Best gains a little with exact LLRs, MMSE scaling and
    a layered schedule.
    On a lattice with Gray labels it gains up to 2 dB, by demapping a word again that does not decode.


    Threads: how many frames are decoded side by side.


    Scramble: as at the transmitter.

file_format: 1
