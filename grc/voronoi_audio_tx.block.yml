# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_audio_tx
label: Voronoi Audio Transmitter
category: '[Voronoi]/Modem'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: voronoi.companion.canvas_scheme(vars())
    options: ['voronoi.companion.canvas_scheme(vars())']
    option_labels: [Automatic]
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
-   id: backoff_db
    label: Back-off (dB)
    dtype: real
    default: '12'
-   id: lead_seconds
    label: Lead (s)
    dtype: real
    default: '0.35'
    hide: part
-   id: flush_seconds
    label: Flush After (s)
    dtype: raw
    default: None
    options: [None]
    option_labels: [A pause]
    hide: ${ 'part' if flush_seconds is None else 'none' }
-   id: queue_seconds
    label: Queue Limit (s)
    dtype: raw
    default: None
    hide: ${ 'part' if queue_seconds is None else 'none' }

inputs:
-   label: in
    dtype: byte
    optional: true
-   id: pdus
    domain: message
    optional: true
-   id: scheme
    domain: message
    optional: true

outputs:
-   label: out
    dtype: float

asserts:
- ${ isinstance(scheme, voronoi.Scheme) or isinstance(scheme, str) and bool(voronoi.scheme(scheme)) }
- ${ voronoi.schemes.catalog.as_scheme(scheme).has_check }
- ${ bool(voronoi.modem.audio.band_of(profile, bandwidth, sample_rate)) }
- ${ 0 <= backoff_db <= 100 }
- ${ 0 <= lead_seconds <= 10 }
- ${ flush_seconds is None or flush_seconds > 0 }
- ${ queue_seconds is None or queue_seconds > 0 }

templates:
    imports: from gnuradio import voronoi
    make: |-
        voronoi.audio_tx(${scheme}, '${profile}', ${sample_rate}, ${backoff_db}, ${lead_seconds},
            bandwidth=${bandwidth}, flush_seconds=${flush_seconds}, queue_seconds=${queue_seconds})
    callbacks:
    - set_scheme(${scheme})
    - set_backoff_db(${backoff_db})

documentation: >-
    Turns bytes into audio for a voice radio. Connect it to an Audio Sink or a Wav File Sink with the
    same sample rate.


    Input: packed bytes, PDUs or both, as for the Voronoi Modem Transmitter. A PDU goes out at once.
    A stream's modem frame lasts up to 14 s, and goes out sooner at a pause or after Flush After seconds.


    Output: bursts of audio, with nothing between them. An Audio Sink prints aU after each, which
    does no harm. The block does not key a radio, so use its VOX.


    Scheme: a Voronoi Scheme's ID, chosen by SNR with the same profile, or a name in quotes.


    Profile: SSB is for a steady path and HF for the ionosphere, both from 300
    to 2700 Hz. FM is for the microphone and speaker of FM radios, from 300 to 3000 Hz. A Bandwidth
    other than None moves the upper edge.


    Back-off: the volume, as the mean power below that of a tone at full scale. It may change while
    the flowgraph runs.


    Lead: a tone before each burst, for a VOX or a squelch to open.


    Queue Limit: PDUs are dropped when those that wait would take this long to send.

file_format: 1
