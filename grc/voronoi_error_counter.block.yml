# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_error_counter
label: Bit Error Counter
category: '[Voronoi]/Coded Modulation'
flags: [show_id, python]

parameters:
-   id: frame_bytes
    label: Bytes a Frame
    dtype: int
    default: voronoi.companion.canvas_scheme(vars()).payload_bytes
    options: ['voronoi.companion.canvas_scheme(vars()).payload_bytes']
    option_labels: [Automatic]
-   id: window
    label: Window (frames)
    dtype: int
    default: '100'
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
-   label: sent
    dtype: byte
-   label: received
    dtype: byte

outputs:
-   label: ber
    dtype: float
    optional: true

asserts:
- ${ 1 <= frame_bytes <= 2**26 }
- ${ 1 <= window <= 2**20 }

templates:
    imports: from gnuradio import voronoi
    make: |-
        voronoi.error_counter(${frame_bytes}, ${window})
        % if status_label == 'show':
        if _label := voronoi.companion.status_label(self, '${id}'):
            ${ (gui_hint() % '_label').replace('\n', '\n    ') }
        % endif

documentation: >-
    Counts the bit errors of a link.


    Sent, received: packed bytes, from the same first byte. Sent may run 64 MiB ahead, so it needs
    no delay block.


    Ber: after each frame, the bit error rate over the window. No tags pass.


    It prints its totals when the flowgraph ends, and shows them in the window of a QT GUI flowgraph.
    A script can call ber(), counts() and reset() at any time.

file_format: 1
