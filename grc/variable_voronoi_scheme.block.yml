# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_voronoi_scheme
label: Voronoi Scheme
category: '[Voronoi]/Coded Modulation'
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
-   id: profile
    label: Profile
    dtype: enum
    default: direct
    options: [direct, low-peak, multipath, ssb, hf, fm, own]
    option_labels: [Direct, Low Peak, Multipath, SSB, HF, FM, Your own]
    hide: ${ 'all' if by != 'snr' or modem == 'False' else 'none' }
-   id: bandwidth
    label: Bandwidth (Hz)
    dtype: raw
    default: None
    options: [None]
    option_labels: [Usual]
    hide: ${ 'none' if voronoi.companion.scheme_profile(vars()) not in ('direct', 'low-peak') else 'all' }
-   id: delay_s
    label: Echo Delay (s)
    dtype: real
    default: 20e-6
    hide: ${ 'none' if voronoi.companion.scheme_profile(vars()) == 'own' else 'all' }
-   id: doppler_hz
    label: Doppler (Hz)
    dtype: real
    default: '10'
    hide: ${ 'none' if voronoi.companion.scheme_profile(vars()) == 'own' else 'all' }
-   id: fading
    label: Channel
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Steady, Fading]
    hide: ${ 'none' if by == 'snr' and voronoi.companion.scheme_profile(vars()) == 'direct' else 'all' }
-   id: frame_samples
    label: Frame Symbols
    dtype: enum
    default: '32256'
    options: ['32256', '8192', '2048', '512']
    hide: ${ 'none' if by == 'snr' and voronoi.companion.scheme_profile(vars()) == 'direct' else 'all' }
-   id: choice
    label: ${ 'Scheme' if voronoi.companion.is_as_in_menu(vars()) or choice == 'other' else 'Based On' }
    dtype: enum
    default: leech-72-reliable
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
    option_labels: [
        'leech-72-hybrid: 5.33 bits, 17.1 dB', 'e8-24-hybrid: 5.33 bits, 17.4 dB',
        'qam-64-hybrid: 5.33 bits, 17.8 dB', 'e8-24-gray: 5.33 bits, 17.4 dB',
        'qam-64-gray: 5.33 bits, 18.1 dB', 'leech-96-hybrid: 7.20 bits, 22.6 dB',
        'e8-32-hybrid: 7.20 bits, 23.0 dB', 'qam-256-hybrid: 7.20 bits, 23.5 dB',
        'e8-32-gray: 7.20 bits, 23.2 dB', 'qam-256-gray: 7.20 bits, 23.8 dB',
        'leech-120-hybrid: 9.00 bits, 27.9 dB', 'e8-40-hybrid: 9.00 bits, 28.3 dB',
        'qam-1024-hybrid: 9.00 bits, 28.8 dB', 'e8-40-gray: 9.00 bits, 28.7 dB',
        'qam-1024-gray: 9.00 bits, 29.3 dB', 'leech-144-hybrid: 10.80 bits, 33.2 dB',
        'e8-48-hybrid: 10.80 bits, 33.5 dB', 'qam-4096-hybrid: 10.80 bits, 34.1 dB',
        'e8-48-gray: 10.80 bits, 34.2 dB', 'qam-4096-gray: 10.80 bits, 34.8 dB',
        'qam-256-sp: 7.22 bits, 24.2 dB', 'e8-48-sp: 10.80 bits, 34.5 dB',
        'bw16-92-hybrid: 10.30 bits, 31.8 dB', 'tdhq-92-hybrid: 10.30 bits, 32.8 dB',
        'bw16-92-gray: 10.35 bits, 32.6 dB', 'tdhq-92-gray: 10.35 bits, 33.7 dB',
        'trellis-5-hybrid: 4.50 bits, 14.5 dB', 'trellis-6-hybrid: 5.33 bits, 16.9 dB',
        'trellis-7-hybrid: 6.33 bits, 19.9 dB', 'trellis-8-hybrid: 7.20 bits, 22.4 dB',
        'trellis-9-hybrid: 8.20 bits, 25.4 dB', 'trellis-10-hybrid: 9.00 bits, 27.7 dB',
        'trellis-11-hybrid: 10.00 bits, 30.7 dB', 'trellis-12-hybrid: 10.80 bits, 32.9 dB',
        'trellis-13-hybrid: 11.80 bits, 35.9 dB', 'trellis-5-reliable: 3.28 bits, 10.4 dB',
        'trellis-6-reliable: 4.28 bits, 13.6 dB', 'trellis-7-reliable: 5.30 bits, 16.7 dB',
        'trellis-8-reliable: 6.30 bits, 19.7 dB', 'trellis-9-reliable: 7.30 bits, 22.8 dB',
        'trellis-10-reliable: 8.30 bits, 25.8 dB', 'trellis-11-reliable: 9.30 bits, 28.8 dB',
        'trellis-12-reliable: 10.30 bits, 31.8 dB', 'trellis-13-reliable: 11.30 bits, 34.8 dB',
        'leech-72-reliable: 4.28 bits, 13.8 dB', 'leech-96-reliable: 6.30 bits, 20.0 dB',
        'leech-120-reliable: 8.30 bits, 26.0 dB', 'leech-144-reliable: 10.30 bits, 32.1 dB',
        'e8-24-reliable: 4.28 bits, 14.1 dB', 'e8-32-reliable: 6.30 bits, 20.3 dB',
        'e8-40-reliable: 8.30 bits, 26.4 dB', 'e8-48-reliable: 10.30 bits, 32.5 dB',
        'qam-16-reliable: 2.30 bits, 7.4 dB', 'qam-64-reliable: 4.30 bits, 14.3 dB',
        'qam-256-reliable: 6.30 bits, 20.6 dB', 'qam-1024-reliable: 8.30 bits, 26.9 dB',
        'qam-4096-reliable: 10.30 bits, 33.0 dB', other]
    hide: ${ 'all' if by == 'snr' else 'none' if voronoi.companion.is_as_in_menu(vars()) else 'part' }
-   id: other
    label: Name
    dtype: string
    default: e8-28-hybrid
    hide: ${ 'part' if by == 'name' and choice == 'other' else 'all' }
-   id: shaping
    label: Shaping
    dtype: enum
    default: power
    options: [power, peak]
    option_labels: [Least power, Lowest peaks]
    hide: ${ 'all' if not voronoi.companion.has_shaping(vars()) else 'none' if shaping == 'peak' else 'part' }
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
-   id: code_rates
    label: Code Rates
    dtype: raw
    default: None
    hide: ${ 'all' if by == 'snr' or coding == 'listed' else 'part' }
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
# Only a field's label can follow the other fields, so this one is all label.
-   id: result
    label: ${ voronoi.companion.scheme_label(vars()) }
    dtype: enum
    options: [in use]
    hide: ${ 'all' if voronoi.companion.is_as_in_menu(vars()) else 'none' }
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
    dtype: raw
    default: '20'
    hide: ${ 'all' if by == 'snr' else 'part' }

value: ${ voronoi.companion.scheme(vars()) }

templates:
    imports: from gnuradio import voronoi
    var_make: |-
        <%
            keywords = dict(planes=(planes, None), offset=(offset, None),
                            ball_radius2=(ball_radius2, None), ball_default=(ball_default, 20))
            if coding == 'listed':
                keywords.update(codes=(codes, None))
            else:
                keywords.update(frame=(repr(str(frame)), 'normal'), iterations=(iterations, None),
                                code_rates=(code_rates, None))
            if 'trellis' in (str(other()) if choice == 'other' else choice):
                keywords.update(states=(states, None))
            if (str(other()) if choice == 'other' else choice).startswith(('trellis', 'ladder')):
                keywords.update(shaping=(repr(str(shaping)), 'power'))
            changed = ''.join(f', {key}=({code})' if ',' in code else f', {key}={code}'
                              for key, (code, default) in keywords.items()
                              if code not in ('', 'None', repr(default)))
        %>\
        % if by == 'snr' and modem == 'True' and profile != 'direct':
        self.${id} = ${id} = voronoi.companion.modem_profile('${profile}', ${bandwidth}, ${delay_s}, ${doppler_hz}).fastest_scheme(${snr_db}, '${shaping}')
        % elif by == 'snr':
        self.${id} = ${id} = voronoi.fastest_reliable_scheme(${snr_db}, modem=${modem}, frame_samples=${frame_samples}, shaping='${shaping}'${ ', fading=True' if fading == 'True' else '' })
        % else:
        self.${id} = ${id} = voronoi.scheme(${ other if choice == 'other' else repr(str(choice)) }${changed})
        % endif

documentation: >-
    A constellation, its labels and a code for each level. Blocks whose Scheme is Automatic take it.
    Among several of these they take the one whose ID is scheme, and with none they take
    leech-72-reliable. It cannot change while the flowgraph runs. Ports follow the scheme, so a
    mistake here removes some with their wires: undo it with Ctrl+Z.


    By SNR: a ladder is a series of schemes with a CRC, called rungs, and this takes the fastest that
    works at the receiver's SNR, from 0 to 35 dB. Link is
    Modem for the Modem blocks, which need a little more. Give the transmitter's Profile
    here, and the mean SNR in its band. A profile other than Direct chooses the ladder and the frame.


    Channel: Fading takes a rung that survives fades, from a mean SNR of -12 dB. On an Ideal link,
    give each sample's SNR to the Receiver's second input. Frame Symbols: a scheme with
    shorter frames waits less and carries less.


    Scheme: the menu gives the payload bits a symbol, and the SNR that they need. Reliable schemes
    then have a frame error rate under 1e-3. The others leave about 2 bits in 1000 wrong, for the Voronoi
    Zipper Encoder and Decoder. Choose other to type any name, such as e8-28-hybrid,
    e8-20-fading or qam-64-gray-uncoded. The menu's figures hold for a scheme's own settings. Once
    you change one, or choose by SNR, the line "in use" names the scheme and its true rate.


    Shaping: for a trellis or a rung. Lowest peaks needs 0.3 dB more mean power, but lets the modem
    drive an amplifier harder.


    Codes: the scheme's DVB-S2 codes, or a list of Voronoi Component Code IDs such as [code0,
    code1]. Levels past its end are uncoded. Code Rates replaces the DVB-S2 rates, from the first
    level, as ['1/4', '9/10'].


    Planes: p1 < ... < pq for hybrid labels, such as (1, 2), or p for set partitioning. Other planes
    than 1 need Code Rates, or a list of codes. For the kind fading, they hold the code's parity.
    Ball R^2 and r: the paper's, used in Paper mode.
    None takes the default in these fields, Code Rates, Max Iterations and Lattice Offset.


    Other fields can use ID.rate (bits a symbol), ID.payload_bytes and ID.frame_samples, and
    ID.encoder(LEVEL) and ID.decoder(LEVEL) for the stock FEC Encoder and FEC Decoder.

file_format: 1
