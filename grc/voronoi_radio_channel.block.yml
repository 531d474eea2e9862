# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_radio_channel
label: Radio Channel
category: '[Voronoi]/Modem'
flags: [python]

parameters:
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '20'
-   id: sps
    label: Rate/Bandwidth
    dtype: real
    default: '2'
-   id: backoff_db
    label: Back-off (dB)
    dtype: real
    default: '12'
    options: ['12', '10']
    option_labels: ['12', 10 (OFDM)]
-   id: carrier_offset
    label: Carrier Offset (bandwidths)
    dtype: real
    default: '0.02'
    hide: part
-   id: clock_ppm
    label: Clock Error (ppm)
    dtype: real
    default: '50'
    hide: part
-   id: seed
    label: Seed
    dtype: raw
    default: None
    hide: part
-   id: saturation_db
    label: Amplifier Saturation (dB)
    dtype: raw
    default: None
    category: Transmitter
    hide: ${ 'part' if saturation_db is None else 'none' }
-   id: tx_image_db
    label: I/Q Image (dB)
    dtype: raw
    default: None
    category: Transmitter
    hide: ${ 'part' if tx_image_db is None else 'none' }
-   id: leak_db
    label: Carrier Leak (dB)
    dtype: raw
    default: None
    category: Transmitter
    hide: ${ 'part' if leak_db is None else 'none' }
-   id: carrier_drift
    label: Carrier Drift (Hz/s / bandwidth^2)
    dtype: real
    default: '0'
    category: Transmitter
    hide: part
-   id: phase_walk
    label: Phase Walk (rad a symbol)
    dtype: real
    default: '0.001'
    category: Transmitter
    hide: part
-   id: echo_db
    label: Echo (dB)
    dtype: raw
    default: None
    category: Air
    hide: ${ 'part' if echo_db is None else 'none' }
-   id: echo_symbols
    label: Echo Delay (symbols)
    dtype: real
    default: '2.7'
    category: Air
    hide: part
-   id: tone_db
    label: Tone (dB)
    dtype: raw
    default: None
    category: Air
    hide: ${ 'part' if tone_db is None else 'none' }
-   id: tone_offset
    label: Tone Offset (bandwidths)
    dtype: real
    default: '0.2'
    category: Air
    hide: part
-   id: click_db
    label: Clicks (dB)
    dtype: raw
    default: None
    category: Air
    hide: ${ 'part' if click_db is None else 'none' }
-   id: click_symbols
    label: Symbols Between Clicks
    dtype: real
    default: '8000'
    category: Air
    hide: part
-   id: multipath
    label: Multipath
    dtype: raw
    default: None
    options: [None, "'flat'", "'epa'", "'eva'", "'etu'", "'hf-good'", "'hf-moderate'", "'hf-poor'",
        "'paths'", "'taps'"]
    option_labels: [None, Flat Fading, EPA (on foot), EVA (in a vehicle), ETU (in a city), HF Good,
        HF Moderate, HF Poor, Own Fading Paths, Own Fixed Taps]
    category: Multipath
    hide: ${ 'none' if multipath else 'part' }
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: raw
    default: None
    category: Multipath
    hide: ${ 'part' if multipath else 'all' }
-   id: delays_s
    label: Delays (s)
    dtype: raw
    default: '[0, 1e-6]'
    category: Multipath
    hide: ${ 'part' if multipath in ('paths', 'taps') else 'all' }
-   id: powers_db
    label: Powers (dB)
    dtype: raw
    default: '[0, -6]'
    category: Multipath
    hide: ${ 'part' if multipath == 'paths' else 'all' }
-   id: taps
    label: Taps
    dtype: raw
    default: '[1, 0.3j]'
    category: Multipath
    hide: ${ 'part' if multipath == 'taps' else 'all' }
-   id: delay_scale
    label: Delay Scale
    dtype: real
    default: '1'
    category: Multipath
    hide: ${ 'all' if multipath in (None, 'flat') else 'part' }
-   id: doppler_hz
    label: Doppler (Hz)
    dtype: raw
    default: None
    category: Multipath
    hide: ${ 'all' if multipath in (None, 'taps') else 'part' if doppler_hz is None else 'none' }
-   id: spectrum
    label: Doppler Spectrum
    dtype: enum
    default: None
    options: [None, "'jakes'", "'gaussian'"]
    option_labels: [As the Profile Has It, Jakes, Gaussian]
    category: Multipath
    hide: ${ 'all' if multipath in (None, 'taps') else 'part' }
-   id: k_db
    label: Direct Path, K (dB)
    dtype: raw
    default: None
    category: Multipath
    hide: ${ 'all' if multipath in (None, 'taps') else 'part' if k_db is None else 'none' }
-   id: agc_step_db
    label: AGC Steps (dB)
    dtype: real
    default: '0'
    category: Receiver
    hide: part
-   id: agc_symbols
    label: Symbols Between Steps
    dtype: real
    default: '20000'
    category: Receiver
    hide: part
-   id: rx_image_db
    label: I/Q Image (dB)
    dtype: raw
    default: None
    category: Receiver
    hide: ${ 'part' if rx_image_db is None else 'none' }
-   id: adc_gain_db
    label: Gain Before Converter (dB)
    dtype: real
    default: '0'
    category: Receiver
    hide: part
-   id: dc
    label: DC Offset
    dtype: complex
    default: 0.01-0.02j
    category: Receiver
    hide: part
-   id: bits
    label: Converter Bits
    dtype: int
    default: '12'
    category: Receiver
    hide: part

inputs:
-   label: in
    dtype: complex

outputs:
-   label: out
    dtype: complex

asserts:
- ${ -50 <= snr_db <= 200 }
- ${ seed is None or seed >= 0 }
- ${ sample_rate is not None or multipath in (None, 'taps') }
- |-
    ${ bool(voronoi.channels.Radio(sps=sps, backoff_db=backoff_db, carrier_offset=carrier_offset,
        clock_ppm=clock_ppm, saturation_db=saturation_db, tx_image_db=tx_image_db,
        leak_db=leak_db, carrier_drift=carrier_drift, phase_walk=phase_walk,
        echo_db=echo_db, echo_symbols=echo_symbols, tone_db=tone_db,
        tone_offset=tone_offset, click_db=click_db, click_symbols=click_symbols,
        agc_step_db=agc_step_db, agc_symbols=agc_symbols, rx_image_db=rx_image_db,
        adc_gain_db=adc_gain_db, dc=dc, bits=bits)) }
- |-
    ${ bool(voronoi.channels.Radio(**voronoi.companion.multipath(multipath, sample_rate, delays_s,
        powers_db, taps, delay_scale, doppler_hz, None, k_db))) }

templates:
    imports: from gnuradio import voronoi
    make: |-
        voronoi.radio_channel(${snr_db}, ${seed},
            sps=${sps}, backoff_db=${backoff_db}, carrier_offset=${carrier_offset},
            clock_ppm=${clock_ppm}, saturation_db=${saturation_db}, tx_image_db=${tx_image_db},
            leak_db=${leak_db}, carrier_drift=${carrier_drift}, phase_walk=${phase_walk},
            echo_db=${echo_db}, echo_symbols=${echo_symbols}, tone_db=${tone_db},
            tone_offset=${tone_offset}, click_db=${click_db}, click_symbols=${click_symbols},
            agc_step_db=${agc_step_db}, agc_symbols=${agc_symbols}, rx_image_db=${rx_image_db},
            adc_gain_db=${adc_gain_db}, dc=${dc}, bits=${bits},
            **voronoi.companion.multipath(${multipath}, ${sample_rate}, ${delays_s}, ${powers_db},
                ${taps}, ${delay_scale}, ${doppler_hz}, ${spectrum}, ${k_db}))
    callbacks:
    - set_snr_db(${snr_db})
    - "set(**{'backoff_db': ${backoff_db}})"
    - "set(**{'carrier_offset': ${carrier_offset}})"
    - "set(**{'clock_ppm': ${clock_ppm}})"
    - "set(**{'saturation_db': ${saturation_db}})"
    - "set(**{'tx_image_db': ${tx_image_db}})"
    - "set(**{'leak_db': ${leak_db}})"
    - "set(**{'carrier_drift': ${carrier_drift}})"
    - "set(**{'phase_walk': ${phase_walk}})"
    - "set(**{'echo_db': ${echo_db}})"
    - "set(**{'echo_symbols': ${echo_symbols}})"
    - "set(**{'tone_db': ${tone_db}})"
    - "set(**{'tone_offset': ${tone_offset}})"
    - "set(**{'click_db': ${click_db}})"
    - "set(**{'click_symbols': ${click_symbols}})"
    - "set(**{'agc_step_db': ${agc_step_db}})"
    - "set(**{'agc_symbols': ${agc_symbols}})"
    - "set(**{'rx_image_db': ${rx_image_db}})"
    - "set(**{'adc_gain_db': ${adc_gain_db}})"
    - "set(**{'dc': ${dc}})"
    - "set(**{'bits': ${bits}})"
    - >-
        set(**voronoi.companion.multipath(${multipath}, ${sample_rate}, ${delays_s}, ${powers_db},
        ${taps}, ${delay_scale}, ${doppler_hz}, ${spectrum}, ${k_db}))

documentation: >-
    Two radios and the air between them, for the signal of a Voronoi Modem Transmitter. The defaults
    are good radios, and the other tabs add the faults of cheap ones.


    SNR: that in the band, as the modem's receiver reports it. Give the transmitter's Rate/Bandwidth
    and Back-off here too. Its Automatic back-off is 10 dB for the OFDM of the profiles Multipath, HF
    and Your own, and 12 dB otherwise. A symbol lasts 1 / bandwidth.


    Levels in dB are relative to the signal's mean power, and None leaves a fault out. The amplifier
    is Rapp's, with p = 2. An echo with a negative delay comes early. Clicks and the AGC's steps come
    at random.


    Multipath: echoes that fade, at the same mean power. They need the Sample Rate. A Doppler of None
    is the profile's own, which is 0 except on HF. K is the power of a direct path over that of all
    the others. Delay Scale multiplies every delay. Own Fixed Taps with Delays of None are one sample
    apart.


    Output: noise, then the signal, and more noise when the input ends. Tags are not passed on.


    All but Rate/Bandwidth and Seed may change while the flowgraph runs. A Seed of None gives each
    run noise of its own.

file_format: 1
