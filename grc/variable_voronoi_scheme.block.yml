# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_voronoi_scheme
label: Voronoi Scheme
category: '[Voronoi]'
flags: [show_id, python]

parameters:
-   id: by
    label: Choose
    dtype: enum
    default: name
    options: [name, snr]
    option_labels: [By name, By SNR]
    hide: ${ 'none' if by == 'snr' else 'part' }
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '18'
    hide: ${ 'none' if by == 'snr' else 'all' }
-   id: modem
    label: Link
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: [Modem, Ideal]
    hide: ${ 'none' if by == 'snr' else 'all' }
-   id: frame_samples
    label: Frame Samples
    dtype: enum
    default: '32256'
    options: ['32256', '8192', '2048', '512']
    hide: ${ 'none' if by == 'snr' else 'all' }
-   id: choice
    label: Scheme
    dtype: enum
    default: leech-72-hybrid
    options: [leech-72-hybrid, e8-24-hybrid, qam-64-hybrid, e8-24-gray, qam-64-gray,
        leech-96-hybrid, e8-32-hybrid, qam-256-hybrid, e8-32-gray, qam-256-gray, leech-120-hybrid,
        e8-40-hybrid, qam-1024-hybrid, e8-40-gray, qam-1024-gray, leech-144-hybrid, e8-48-hybrid,
        qam-4096-hybrid, e8-48-gray, qam-4096-gray, qam-256-sp, e8-48-sp, bw16-92-hybrid,
        tdhq-92-hybrid, bw16-92-gray, tdhq-92-gray, trellis-5-hybrid, trellis-6-hybrid,
        trellis-7-hybrid, trellis-8-hybrid, trellis-9-hybrid, trellis-10-hybrid, trellis-11-hybrid,
        trellis-12-hybrid, trellis-13-hybrid, trellis-5-reliable, trellis-6-reliable,
        trellis-7-reliable, trellis-8-reliable, trellis-9-reliable, trellis-10-reliable,
        trellis-11-reliable, trellis-12-reliable, trellis-13-reliable, leech-72-reliable,
        leech-96-reliable, leech-120-reliable, leech-144-reliable, e8-24-reliable, e8-32-reliable,
        e8-40-reliable, e8-48-reliable, qam-16-reliable, qam-64-reliable, qam-256-reliable,
        qam-1024-reliable, qam-4096-reliable, other]
    hide: ${ 'all' if by == 'snr' else 'none' }
-   id: other
    label: Name
    dtype: string
    default: e8-28-hybrid
    hide: ${ 'all' if by == 'snr' else 'none' if choice == 'other' else 'all' }
-   id: shaping
    label: Shaping
    dtype: enum
    default: power
    options: [power, peak]
    option_labels: [Least power, Lowest peaks]
    hide: ${ 'all' if by != 'snr' and not (other if choice == 'other' else choice).startswith(('trellis', 'ladder')) else 'none' if shaping == 'peak' else 'part' }
-   id: coding
    label: Codes
    dtype: enum
    default: default
    options: [default, listed]
    option_labels: [The scheme's own, From a list]
    hide: ${ 'all' if by == 'snr' else 'none' if coding == 'listed' else 'part' }
-   id: codes
    label: Code of Each Level
    dtype: raw
    default: '[]'
    hide: ${ 'all' if by == 'snr' else 'none' if coding == 'listed' else 'all' }
-   id: frame
    label: Frame
    dtype: enum
    default: normal
    options: [normal, short]
    option_labels: [Normal (64800), Short (16200)]
    hide: ${ 'all' if by == 'snr' else 'part' if coding == 'default' else 'all' }
-   id: iterations
    label: Max Iterations
    dtype: raw
    default: None
    hide: ${ 'all' if by == 'snr' else 'part' if coding == 'default' else 'all' }
-   id: states
    label: Trellis States
    category: Options
    dtype: enum
    default: None
    options: [None, '4', '8', '16', '32', '64', '128', '256', '512', '1024']
    option_labels: [Default]
    hide: ${ 'all' if by == 'snr' else 'part' if 'trellis' in (other if choice == 'other' else choice) else 'all' }
-   id: planes
    label: Planes
    category: Options
    dtype: raw
    default: None
    hide: ${ 'all' if by == 'snr' else 'part' }
-   id: offset
    label: Lattice Offset
    category: Options
    dtype: raw
    default: None
    hide: ${ 'all' if by == 'snr' else 'part' }
-   id: ball_radius2
    label: Ball R^2
    category: Options
    dtype: raw
    default: None
    hide: ${ 'all' if by == 'snr' else 'part' }
-   id: ball_default
    label: Ball Default r
    category: Options
    dtype: real
    default: '20'
    hide: ${ 'all' if by == 'snr' else 'part' }

value: |-
    ${ voronoi.fastest_reliable_scheme(snr_db, modem == 'True', int(frame_samples), shaping) if by == 'snr' else voronoi.scheme(
        other if choice == 'other' else choice,
        **(dict(codes=codes) if coding == 'listed' else dict(frame=frame, iterations=iterations)),
        states=int(states) if states != 'None' and 'trellis' in (other if choice == 'other' else choice) else None,
        shaping=shaping if (other if choice == 'other' else choice).startswith(('trellis', 'ladder')) else 'power',
        planes=planes, offset=offset, ball_radius2=ball_radius2, ball_default=ball_default) }

asserts:
- ${ by == 'snr' or coding == 'default' or all(isinstance(code, voronoi.Code) for code in codes) }

templates:
    imports: from gnuradio import voronoi
    var_make: |-
        <%
            keywords = dict(planes=(planes, None), offset=(offset, None),
                            ball_radius2=(ball_radius2, None), ball_default=(ball_default, 20))
            if coding == 'listed':
                keywords.update(codes=(codes, None))
            else:
                keywords.update(frame=(repr(str(frame)), 'normal'), iterations=(iterations, None))
            if 'trellis' in (str(other()) if choice == 'other' else choice):
                keywords.update(states=(states, None))
            if (str(other()) if choice == 'other' else choice).startswith(('trellis', 'ladder')):
                keywords.update(shaping=(repr(str(shaping)), 'power'))
            changed = ''.join(f', {key}={code}' for key, (code, default) in keywords.items()
                              if code not in ('', repr(default)))
        %>\
        % if by == 'snr':
        self.${id} = ${id} = voronoi.fastest_reliable_scheme(${snr_db}, modem=${modem}, frame_samples=${frame_samples}, shaping='${shaping}')
        % else:
        self.${id} = ${id} = voronoi.scheme(${ other if choice == 'other' else repr(str(choice)) }${changed})
        % endif

documentation: >-
    A constellation, its labels and a code for each level. Give this block's ID to the Scheme field
    of the other blocks. It cannot change while the flowgraph runs. Ports follow the scheme, so a
    mistake here removes some with their wires: undo it with Ctrl+Z.


    By SNR: the fastest rung of the ladder that works at the receiver's SNR, from 0 to 35 dB. Link
    is Modem for the Modem blocks, which need a little more. Shorter frames wait less and carry less.


    Scheme: CONSTELLATION-KIND. Gray is BICM. Hybrid and sp (set partitioning) are multilevel
    coding, and leave a BER near 1e-3 at their threshold for an outer code. Reliable codes more
    levels and ends each frame in a CRC. Choose other to type any name, such as e8-28-hybrid or
    qam-64-gray-uncoded.


    Shaping: for a trellis or a rung. Lowest peaks needs 0.3 dB more mean power, but lets the modem
    drive an amplifier harder.


    Codes: the scheme's DVB-S2 codes, or a list of Voronoi Component Code IDs such as [code0,
    code1]. Levels past its end are uncoded.


    Planes: p1 < ... < pq for hybrid labels, such as (1, 2), or p for set partitioning. Ball R^2 and
    r: the paper's, used in Paper mode. In any field, None takes the default.


    Other fields can use ID.rate (bits a sample), ID.payload_bytes and ID.frame_samples.

file_format: 1
