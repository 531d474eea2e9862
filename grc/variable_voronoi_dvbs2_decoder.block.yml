id: variable_voronoi_dvbs2_decoder
label: DVB-S2 LDPC Decoder Definition
category: '[Voronoi]/Codes'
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

value: |-
    ${ voronoi.dvbs2_decoder(short_rate if frame == 'short' else normal_rate, frame, iterations) }

asserts:
- ${ 1 <= iterations <= 1000 }

templates:
    imports: from gnuradio import voronoi
    var_make: self.${id} = ${id} = voronoi.dvbs2_decoder('${ short_rate if frame == 'short' else normal_rate }', '${frame}', ${iterations})

documentation: >-
    A decoder object for the stock FEC Decoder (input Float, output Byte) and FEC Extended Decoder.
    It decodes the stock DVB LDPC Encoder with the standard DVB-S2 and the constellation Other.


    That block then takes LLRs, ln P(1) / P(0), and gives the information bits, one a byte. Make one
    definition for each block, since blocks that share one take turns.

file_format: 1
