# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_voronoi_dvbs2_decoder
label: DVB-S2 LDPC Decoder Definition
category: '[Voronoi]/Coded Modulation'
flags: [show_id, python]

parameters:
-   id: frame
    label: Frame
    dtype: enum
    default: normal
    options: [normal, short]
    option_labels: [Normal (64800), Short (16200)]
-   id: normal_rate
    label: Rate
    dtype: enum
    default: 2/3
    options: [1/4, 1/3, 2/5, 1/2, 3/5, 2/3, 3/4, 4/5, 5/6, 8/9, 9/10]
    hide: ${ 'none' if frame == 'normal' else 'all' }
-   id: short_rate
    label: Rate
    dtype: enum
    default: 2/3
    options: [1/4, 1/3, 2/5, 1/2, 3/5, 2/3, 3/4, 4/5, 5/6, 8/9]
    hide: ${ 'none' if frame == 'short' else 'all' }
-   id: iterations
    label: Max Iterations
    dtype: int
    default: '50'
-   id: scale
    label: LLR Scale
    dtype: raw
    default: '1'

value: ${ voronoi.companion.decoder(vars()) }

asserts:
- ${ 1 <= iterations <= 1000 }
- ${ scale is None or 0 < scale < 1e30 }

templates:
    imports: from gnuradio import voronoi
    var_make: self.${id} = ${id} = voronoi.dvbs2_decoder('${ short_rate if frame == 'short' else normal_rate }', '${frame}', ${iterations}, ${scale})

documentation: >-
    A decoder object for the stock FEC Decoder (input Float, output Byte) and FEC Extended Decoder.
    It decodes the stock DVB LDPC Encoder with the standard DVB-S2 and the constellation Other.


    That block then takes LLRs, ln P(1) / P(0), and gives the information bits, one a byte. Make one
    definition for each block, since blocks that share one take turns.


    LLR Scale: the factor that makes LLRs of the input. For +-1 plus noise, as the BER Curve
    Generator gives, it is 4 Es/N0; left at 1, such input costs about 3 dB. None measures it on each
    word.


    The stock Tagged Decoder and Async Decoder need packets of exactly one codeword, and an MTU of
    8100 bytes. They check neither, and can crash otherwise.

file_format: 1
