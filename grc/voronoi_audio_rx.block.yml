# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_audio_rx
label: Voronoi Audio Receiver
category: '[Voronoi]'
flags: [show_id, python]

parameters:
-   id: profile
    label: Profile
    dtype: enum
    default: ssb
    options: [ssb, hf, fm]
    option_labels: [SSB, HF, FM]
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: '48000'
-   id: bandwidth
    label: Bandwidth (Hz)
    dtype: raw
    default: None
    hide: ${ 'part' if bandwidth is None else 'none' }
-   id: symbols
    label: Symbols Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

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
- ${ bool(voronoi.modem.audio.band_of(profile, bandwidth, sample_rate)) }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.audio_rx('${profile}', ${sample_rate}, bandwidth=${bandwidth}, symbols=${symbols})

documentation: >-
    Decodes the audio of a Voronoi Audio Transmitter, from an Audio Source or a Wav File Source. It
    bears a mistuning of 100 Hz, a radio's filters and emphasis, and the opposite sideband.


    Profile and Bandwidth: the same as the transmitter's. The sample rates may differ.


    Outputs: the bytes, symbols, PDUs and status of the Voronoi Modem Receiver.


    To set the volume, show status_text() or level_text() in a label, as the Python Snippet of the
    example sound_card.grc does. Both draw a meter, and say whether the level is good.

file_format: 1
