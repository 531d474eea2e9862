# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_link_controller
label: Voronoi Link Controller
category: '[Voronoi]/Modem'
flags: [python]

parameters:
-   id: symbol_rate
    label: Bandwidth (Hz)
    dtype: real
    default: 500e3
-   id: profile
    label: Profile
    dtype: enum
    default: direct
    options: [direct, low-peak, multipath, ssb, hf, fm, own]
    option_labels: [Direct, Low Peak, Multipath, SSB, HF, FM, Your own]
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
-   id: half_duplex
    label: Half Duplex
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if half_duplex else 'part' }
-   id: key_file
    label: Key File
    dtype: file_save
    default: ''
    hide: ${ 'none' if key_file else 'part' }
-   id: tail
    label: Tail (symbols)
    dtype: int
    default: '2048'
    hide: part
-   id: shaping
    label: Shaping
    dtype: enum
    default: power
    options: [power, peak]
    option_labels: [Least power, Lowest peaks]
    hide: part
-   id: queue_seconds
    label: Queue Limit (s)
    dtype: real
    default: '0.25'
    hide: part
-   id: delay
    label: Radio Delay (s)
    dtype: real
    default: '0'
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
-   id: packets
    domain: message
    optional: true
-   id: pdus
    domain: message
-   id: status
    domain: message

outputs:
-   id: packets
    domain: message
    optional: true
-   id: pdus
    domain: message
-   id: scheme
    domain: message

asserts:
- ${ symbol_rate > 0 }
- ${ tail >= 0 }
- ${ queue_seconds > 0 }
- ${ delay >= 0 }

templates:
    imports: from gnuradio import voronoi
    make: |-
        voronoi.link_controller(${symbol_rate}, ${tail}, '${shaping}', ${queue_seconds}, ${delay},
            profile=voronoi.companion.modem_profile('${profile}', ${symbol_rate}, ${delay_s}, ${doppler_hz}),
            half_duplex=${half_duplex}, key_file=${key_file})
        % if status_label == 'show':
        if _label := voronoi.companion.status_label(self, '${id}'):
            ${ (gui_hint() % '_label').replace('\n', '\n    ') }
        % endif

documentation: >-
    One end of a two-way link. It tells the other end what it hears, sends on the fastest rung (a scheme
    of a ladder) that the other end can hear, and sends lost modem frames again. Packets come out in order and once. Nothing
    is encrypted.


    In: packets takes PDUs of up to 65535 bytes, or strings. Connect pdus and status to this end's
    Modem Receiver.


    Out: packets has the other end's packets as PDUs. Connect pdus and scheme to this end's Modem
    Transmitter.


    Bandwidth: the modem's. It paces the frames by this, so the flowgraph needs no Throttle. Tail and Shaping:
    those of the transmitter and its scheme. Queue Limit: packets are dropped when so much air time
    waits. Radio Delay: how long the radios hold samples back, so that it waits for answers.


    Profile: that of the modem's blocks.


    Half Duplex: both ends take turns on one frequency, and are silent while they have nothing to say.


    Key File: it then hears only an end that has a copy of this file, which is made if it is not
    there. Without one, any station can join.


    The window of a QT GUI flowgraph shows the link's status. For a gauge, megabits() gives its
    present rate.

file_format: 1
