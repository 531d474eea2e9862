# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_modem_tx
label: Voronoi Modem Transmitter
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
    default: direct
    options: [direct, low-peak, multipath, ssb, hf, fm, own]
    option_labels: [Direct, Low Peak, Multipath, SSB, HF, FM, Your own]
-   id: bandwidth
    label: Bandwidth (Hz)
    dtype: raw
    default: None
    options: [None]
    option_labels: [Usual]
    hide: ${ 'all' if profile in ('direct', 'low-peak') else 'none' }
-   id: delay_s
    label: Echo Delay (s)
    dtype: real
    default: 20e-6
    hide: ${ 'none' if profile == 'own' else 'all' }
-   id: doppler_hz
    label: Doppler (Hz)
    dtype: real
    default: '10'
    hide: ${ 'none' if profile == 'own' else 'all' }
-   id: sps
    label: Rate/Bandwidth
    dtype: real
    default: '2'
-   id: backoff_db
    label: Back-off (dB)
    dtype: raw
    default: None
    options: [None]
    option_labels: [Automatic]
-   id: tail
    label: Tail (symbols)
    dtype: int
    default: '2048'
    hide: part
-   id: length_tag
    label: Length Tag
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag else 'part' }
-   id: flush_seconds
    label: Flush After (s)
    dtype: raw
    default: None
    options: [None]
    option_labels: [A pause]
    category: Options
    hide: part
-   id: item_size
    label: Item Size (bytes)
    dtype: int
    default: '1'
    category: Options
    hide: ${ 'part' if item_size == 1 else 'none' }
-   id: queue_seconds
    label: Queue Limit (s)
    dtype: raw
    default: None
    category: Options
    hide: part
-   id: sample_rate
    label: Sample Rate
    dtype: raw
    default: None
    category: Options
    hide: ${ 'all' if queue_seconds is None else 'part' }
-   id: radio_block
    label: Radio Block (samples)
    dtype: int
    default: '131072'
    category: Options
    hide: part
-   id: pilot_period
    label: Pilot Period
    dtype: enum
    default: None
    options: [None, '8', '16', '32', '64', '128', '256']
    option_labels: [Automatic]
    category: Options
    hide: part
-   id: frame_symbols
    label: Frame Symbols
    dtype: raw
    default: None
    category: Options
    hide: part
-   id: spread
    label: Spread over Fades
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    category: Options
    hide: part
-   id: allow_errors
    label: Allow Bit Errors
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    category: Options
    hide: part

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
    dtype: complex

asserts:
- ${ isinstance(scheme, voronoi.Scheme) or isinstance(scheme, str) and bool(voronoi.scheme(scheme)) }
- ${ allow_errors or voronoi.schemes.catalog.as_scheme(scheme).has_check }
- ${ profile != 'own' or bandwidth is not None }
- ${ voronoi.companion.bandwidth_suits_profile(profile, bandwidth, delay_s, doppler_hz) }
- ${ voronoi.companion.least_sps(profile, bandwidth, delay_s, doppler_hz) <= sps <= 32 }
- ${ backoff_db is None or 0 <= backoff_db <= 100 }
- ${ 0 <= tail <= 2**20 }
- ${ flush_seconds is None or flush_seconds > 0 }
- ${ item_size == 1 or item_size > 1 and not length_tag }
- ${ queue_seconds is None or queue_seconds > 0 and (sample_rate or 0) > 0 }
- ${ 0 <= radio_block <= 2**24 }
- ${ frame_symbols is None or 1 <= frame_symbols <= 2**20 }

templates:
    imports: from gnuradio import voronoi
    make: |-
        voronoi.modem_tx(${scheme}, ${sps}, ${backoff_db}, ${tail}, ${length_tag} or None,
            pilot_period=${pilot_period}, frame_symbols=${frame_symbols}, flush_seconds=${flush_seconds},
            queue_seconds=${queue_seconds}, sample_rate=${sample_rate}, radio_block=${radio_block},
            item_size=${item_size}, spread=${spread}, allow_errors=${allow_errors},
            profile=voronoi.companion.modem_profile('${profile}', ${bandwidth}, ${delay_s}, ${doppler_hz}))
    callbacks:
    - set_scheme(${scheme})
    - set_backoff_db(${backoff_db})

documentation: >-
    Turns bytes into samples for a radio: scrambles and encodes them, adds a preamble, a header and
    pilots, and shapes the pulses. A frame here is the modem's, which holds one or more of the scheme's.


    Input: packed bytes. A frame goes out whenever it is full, when the stream ends, and when it
    pauses, or instead after Flush After seconds. With a Length Tag the input is a tagged stream of packets.


    Item Size: each frame of a stream holds whole items of this many bytes, so that a lost frame
    leaves the rest aligned. It is 188 for an MPEG transport stream, and 4 for 16-bit stereo audio.


    PDUs: each PDU or string goes out at once, in the shortest frame that works where the scheme does. Those that
    wait share a frame. Past the Queue Limit, in seconds of air time, they are dropped. Connect the
    stream, the PDUs or both.


    Output: a signal that fills its bandwidth. To add noise to it, use
    the Radio Channel. Each frame's first sample gets the tags of its bytes, the metadata of its PDUs, and burst_len. A UHD sink can
    take that as its length tag. Leave a Soapy sink's length tag empty, or it loses the first burst.


    Scheme: a Voronoi Scheme's ID, or a name in quotes. Take a reliable one, or choose it by SNR.
    The others leave bit errors that the receiver cannot see, and are refused unless you set Allow
    Bit Errors. It may change while the flowgraph runs, also by a name on the port scheme.


    Profile: the kind of path. Direct is for a cable or a clear path, Low Peak for the same through a
    weak amplifier, Multipath for streets and buildings, and HF for the ionosphere. Rate/Bandwidth is
    the sample rate over the bandwidth, in which SNRs count. The usual Bandwidth is 1.25 MHz for
    Multipath, 2400 Hz for SSB and HF, and 2700 Hz for FM. Your own needs one.
    For a sound card, take the Voronoi Audio Transmitter.


    Back-off: how far the mean power is below full scale. Automatic is the profile's own, which is
    12 dB for Direct and Low Peak, and 10 dB for the OFDM of Multipath, HF and Your own. Below that, peaks
    begin to clip. With peak shaping you can type 9, or 8 for Low Peak. A number may change while the
    flowgraph runs.


    Tail: silence after the end of the stream, after a frame at which it pauses, and after the last
    waiting PDU. It pushes them through the filters and resamplers downstream. Radio Block: more
    silence, if nothing follows within 0.1 s, for a radio that sends only whole blocks. The default
    is a HackRF's.


    Pilot Period: symbols from one pilot to the next; lower it against phase noise or fading. Frame
    Symbols: the least in a full frame, by default 128000. Spread over Fades: interleave a stream over
    a span of frames, so that it survives slow fading but arrives later.

file_format: 1
