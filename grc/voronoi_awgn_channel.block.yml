# SPDX-License-Identifier: GPL-3.0-or-later
id: voronoi_awgn_channel
label: AWGN Channel
category: '[Voronoi]/Coded Modulation'
flags: [python]

parameters:
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '20'
-   id: seed
    label: Seed
    dtype: raw
    default: None

inputs:
-   label: in
    dtype: complex

outputs:
-   label: out
    dtype: complex

asserts:
- ${ -50 <= snr_db <= 200 }
- ${ seed is None or hasattr(seed, '__index__') }

templates:
    imports: from gnuradio import voronoi
    make: voronoi.awgn_channel(${snr_db}, ${seed})
    callbacks:
    - set_snr_db(${snr_db})

documentation: >-
    Adds white Gaussian noise, with no delay.


    Input: samples of mean power 1. Output: the same plus noise of power 10^(-SNR / 10). Tags pass
    through. The modem's signal is weaker and has several samples a symbol, so use the Radio Channel
    for that.


    The SNR may change while the flowgraph runs.


    Seed: None gives each block and each run noise of its own. The same whole number gives the same
    noise, so blocks in a row need different ones.

file_format: 1
