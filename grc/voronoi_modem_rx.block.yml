# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_modem_rx
label: Voronoi Modem Receiver
category: '[Voronoi]/Modem'
flags: [show_id, python]

parameters:
-   id: profile
    label: Profile
    dtype: enum
    default: any
    options: [any, direct, low-peak, multipath, ssb, hf, fm, own]
    option_labels: [Any, Direct, Low Peak, Multipath, SSB, HF, FM, Your own]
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
-   id: shift
    label: Shift (bandwidths)
    dtype: real
    default: '0'
    hide: ${ 'none' if shift else 'part' }
-   id: find
    label: Search the Band
    dtype: enum
    default: 'None'
    options: ['None', 'True', 'False']
    option_labels: [Unless Described, 'Yes', 'No']
-   id: schemes
    label: Prepared Schemes
    dtype: raw
    default: '[]'
    hide: part
-   id: symbols
    label: Symbols Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: piece_bytes
    label: Piece Size (bytes)
    dtype: raw
    default: None
    hide: ${ 'part' if piece_bytes is None else 'none' }
-   id: mode
    label: Mode
    dtype: enum
    default: best
    options: [best, paper]
    option_labels: [Best, Paper]
    hide: part
-   id: threads
    label: Threads
    dtype: int
    default: '2'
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
    dtype: complex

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
- ${ profile != 'own' or bandwidth is not None }
- ${ voronoi.companion.bandwidth_suits_profile(profile, bandwidth, delay_s, doppler_hz) }
- ${ voronoi.companion.least_sps(profile, bandwidth, delay_s, doppler_hz) <= sps <= 4096 }
- ${ abs(shift) <= sps / 2 }
- ${ isinstance(schemes, (list, tuple)) and {voronoi.Scheme} >= set(map(type, schemes)) }
- ${ piece_bytes is None or hasattr(piece_bytes, '__index__') and piece_bytes >= 0 }
- ${ 1 <= threads <= 64 }

templates:
    imports: from gnuradio import voronoi
    make: |-
        voronoi.modem_rx(${sps}, ${schemes}, '${mode}', ${threads}, ${shift}, ${symbols}, ${piece_bytes},
            find=${find}, **voronoi.companion.heard_profile('${profile}', ${bandwidth}, ${delay_s}, ${doppler_hz}))
        % if status_label == 'show':
        if _label := voronoi.companion.status_label(self, '${id}'):
            ${ (gui_hint() % '_label').replace('\n', '\n    ') }
        % endif

documentation: >-
    Finds the modem frames of a Voronoi Modem Transmitter in a radio's samples, and decodes them. It
    corrects gain, timing, the carrier and its drift, DC, I/Q imbalance, tones, clicks, echoes,
    compression and swapped I and Q.


    Input: samples at any level. A fixed gain is safer than the radio's AGC.


    Profile: Any hears all the named ones, and the status says which. Naming the transmitter's saves
    work while no signal comes. Bandwidth: the transmitter's, which
    matters for Multipath, HF and Your own. For a sound card, take the Voronoi Audio Receiver.


    Rate/Bandwidth: the sample rate over the transmitter's bandwidth, whole or not.


    Shift: how far above the centre the signal lies, as its offset in hertz over the bandwidth.


    Search the Band: also find a signal with any other profile, bandwidth or centre, if it stands 6 dB
    above the noise for a few frames. The status shows what was found. With a Shift, only a signal that
    overlaps that place counts. By default it searches if the fields above are as they came.


    Output: the bytes of each frame or packet that decodes. A packet comes whole, and a stream's
    frame in pieces. The first byte of each is tagged packet_len, and that of a frame or packet also
    frame_number, snr_db and scheme.


    Piece Size: with None, the pieces have at most 32768 bytes, which GNU Radio's packet blocks take.
    For a Socket PDU, give no more than its MTU. A multiple of the transmitter's Item Size gives whole
    items, such as 1316 for an MPEG transport stream. 0 gives whole frames.


    Symbols: those of every payload, corrected and at unit power, for a constellation sink.


    PDUs: the same pieces and packets as messages, each with those three as metadata.


    Status: a dictionary after each frame and each long silence, with locked, state, scheme, profile, sps, shift, snr_db,
    frequency_offset, clock_offset_ppm, level_db, clipped, iq_swapped, frames_received,
    frames_failed, frames_missed and main_cause. The state says why there is no lock, and main_cause
    why most frames have failed lately: low SNR, clipping, compression, interferer, hum, filter, echoes,
    fading, phase noise, interrupted, I/Q fault or unknown. The window of a QT GUI flowgraph shows them in words.


    Prepared Schemes: a list of scheme variables. Named schemes are learned from the signal, so only
    those with changed settings must be here.


    Threads: how many frames are equalized and decoded side by side.

file_format: 1
