# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_modem_tx
label: Voronoi Modem Transmitter
category: '[Voronoi]'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: scheme
-   id: sps
    label: Samples/Symbol
    dtype: real
    default: '2'
-   id: backoff_db
    label: Back-off (dB)
    dtype: real
    default: '12'
-   id: tail
    label: Tail (symbols)
    dtype: int
    default: '2048'
    hide: part

inputs:
-   label: in
    dtype: byte
    optional: true
-   id: pdus
    domain: message
    optional: true

outputs:
-   label: out
    dtype: complex

asserts:
- ${ isinstance(scheme, voronoi.Scheme) }
- ${ 2 <= sps <= 32 }
- ${ 0 <= backoff_db <= 100 }
- ${ 0 <= tail <= 2**20 }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.modem_tx(${scheme}, ${sps}, ${backoff_db}, ${tail})
    callbacks:
    - set_backoff_db(${backoff_db})

documentation: >-
    Turns bytes into samples for a radio: scrambles and encodes them, adds a preamble, a header and
    pilots, and shapes the pulses.


    Input: packed bytes. A frame goes out whenever it is full, and when the stream ends.


    PDUs: each goes out at once as one frame. Connect the stream, the PDUs or both.


    Output: a signal 1.25 symbol rates wide. Each frame's first sample gets the tags of its bytes,
    the metadata of its PDU, and burst_len. A UHD sink can take that as its length tag. Leave a
    Soapy sink's length tag empty, or it loses the first burst.


    Scheme: a reliable one, unless you can live with bit errors.


    Back-off: how far the mean power is below full scale. Under 12 dB, peaks begin to clip. It may
    change while the flowgraph runs.


    Tail: silence after the end of the stream and after the last waiting PDU, which pushes them
    through the filters and resamplers downstream.

file_format: 1
