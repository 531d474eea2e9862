# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_voronoi_code
label: Voronoi Component Code
category: '[Voronoi]/Coded Modulation'
flags: [show_id, python]

parameters:
-   id: kind
    label: Code
    dtype: enum
    default: dvbs2
    options: [dvbs2, nr, alist, gr_fec, frozen, uncoded]
    option_labels: [DVB-S2 LDPC, 5G NR LDPC, Alist file, Alist file with gr-fec, Frozen (rate 0),
        Uncoded (rate 1)]
-   id: frame
    label: Frame
    dtype: enum
    default: normal
    options: [normal, short]
    option_labels: [Normal (64800), Short (16200)]
    hide: ${ 'none' if kind == 'dvbs2' else 'all' }
-   id: normal_rate
    label: Rate
    dtype: enum
    default: 2/3
    options: [1/4, 1/3, 2/5, 1/2, 3/5, 2/3, 3/4, 4/5, 5/6, 8/9, 9/10]
    hide: ${ 'none' if kind == 'dvbs2' and frame == 'normal' else 'all' }
-   id: short_rate
    label: Rate
    dtype: enum
    default: 2/3
    options: [1/4, 1/3, 2/5, 1/2, 3/5, 2/3, 3/4, 4/5, 5/6, 8/9]
    hide: ${ 'none' if kind == 'dvbs2' and frame == 'short' else 'all' }
-   id: information_bits
    label: Information Bits
    dtype: int
    default: '8448'
    hide: ${ 'none' if kind == 'nr' else 'all' }
-   id: length
    label: Length
    dtype: int
    default: '12672'
    hide: ${ 'none' if kind == 'nr' else 'all' }
-   id: path
    label: Alist File
    dtype: file_open
    hide: ${ 'none' if kind in ('alist', 'gr_fec') else 'all' }
-   id: encoder
    label: Encoder
    dtype: enum
    default: plain
    options: [plain, gap]
    option_labels: [ldpc_encoder, ldpc_par_mtrx_encoder]
    hide: ${ 'none' if kind == 'gr_fec' else 'all' }
-   id: gap
    label: Gap
    dtype: int
    default: '2'
    hide: ${ 'none' if kind == 'gr_fec' and encoder == 'gap' else 'all' }
-   id: iterations
    label: Max Iterations
    dtype: int
    default: '50'
    hide: ${ 'none' if kind not in ('frozen', 'uncoded') else 'all' }

value: ${ voronoi.companion.code(vars()) }

asserts:
- ${ kind in ('frozen', 'uncoded') or 1 <= iterations <= 1000 }

templates:
    imports: from gnuradio import voronoi
    var_make: |-
        % if kind == 'dvbs2':
        self.${id} = ${id} = voronoi.dvbs2_code('${ short_rate if frame == 'short' else normal_rate }', '${frame}', ${iterations})
        % elif kind == 'nr':
        self.${id} = ${id} = voronoi.nr_code(${information_bits}, ${length}, ${iterations})
        % elif kind == 'alist':
        self.${id} = ${id} = voronoi.alist_code(${path}, ${iterations})
        % elif kind == 'gr_fec':
        self.${id} = ${id} = voronoi.gr_fec_ldpc_code(${path}, ${iterations}, ${ gap if encoder == 'gap' else None })
        % else:
        self.${id} = ${id} = voronoi.${kind}()
        % endif

documentation: >-
    The code of one level, for the list of codes in a Voronoi Scheme.


    5G NR LDPC: one code block of up to 8448 bits, rate matched to a rate of up to 0.95.
    Alist file: any LDPC code, with this module's encoder and decoder. Alist file with gr-fec: GNU
    Radio's own LDPC encoder and decoder, up to 5000 bits. The files that come with GNU Radio have
    the gap in their names. Frozen: the level is all zeros, and blocks have no port for it.


    Other fields can use ID.length, ID.information_bits, and ID.encoder() and ID.decoder() for the
    stock FEC Encoder and FEC Decoder.

file_format: 1
