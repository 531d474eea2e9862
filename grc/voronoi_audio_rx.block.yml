# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_audio_rx
label: Voronoi Audio Receiver
category: '[Voronoi]/Modem'
flags: [show_id, python]

parameters:
-   id: profile
    label: Profile
    dtype: enum
    default: any
    options: [any, ssb, hf, fm]
    option_labels: [Any, SSB, HF, FM]
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: '48000'
-   id: bandwidth
    label: Bandwidth (Hz)
    dtype: raw
    default: None
    hide: ${ 'part' if bandwidth is None else 'none' }
-   id: find
    label: Search the Band
    dtype: enum
    default: 'None'
    options: ['None', 'True', 'False']
    option_labels: [Unless Described, 'Yes', 'No']
-   id: symbols
    label: Symbols Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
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
    dtype: float

outputs:
-   label: out
    dtype: byte
    optional: true
-   label: symbols
    dtype: complex
    optional: true
    hide: ${ not symbols }
-   id: pdus
    domain: message
    optional: true
-   id: status
    domain: message
    optional: true

asserts:
- ${ bool(voronoi.modem.audio.band_of('fm' if profile == 'any' else profile, bandwidth, sample_rate)) }

templates:
    imports: from gnuradio import voronoi
    make: |-
        voronoi.audio_rx(${ None if profile == 'any' else repr(str(profile)) }, ${sample_rate}, bandwidth=${bandwidth}, symbols=${symbols}, find=${find})
        % if status_label == 'show':
        if _label := voronoi.companion.status_label(self, '${id}'):
            ${ (gui_hint() % '_label').replace('\n', '\n    ') }
        % endif

documentation: >-
    Decodes the audio of a Voronoi Audio Transmitter, from an Audio Source or a Wav File Source. It
    tolerates a mistuning of 100 Hz, a radio's filters and emphasis, and the opposite sideband.


    Profile: the kind of path. Any hears all three, and the status says which. Bandwidth: the
    transmitter's. The sample rates may differ.


    Search the Band: also find a signal with any other bandwidth or centre, which cures a wrong sample
    rate. By default it searches if neither a profile nor a bandwidth is given.


    Outputs: the bytes, symbols, PDUs and status of the Voronoi Modem Receiver.


    The window of a QT GUI flowgraph shows the status, with a meter that says whether the volume is good.

file_format: 1
