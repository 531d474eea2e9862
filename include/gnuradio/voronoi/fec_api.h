// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/code.h>

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

#include <optional>

namespace gr::voronoi {

//! A component code's encoder, for the stock fec::encoder block.
VORONOI_API fec::generic_encoder::sptr fec_encoder(const component_code::sptr& code);

/*!
 * A component code's decoder, for the stock fec::decoder block. Its input times `scale` must be
 * true LLRs. With no scale it takes +-A plus Gaussian noise, and measures both on each word.
 */
VORONOI_API fec::generic_decoder::sptr fec_decoder(const component_code::sptr& code,
                                                   std::optional<float> scale = 1);

/*!
 * A pair of gr-fec objects as a component code. LLRs are kept finite, away from zero and within
 * +-`llr_limit`, which gr-fec's LDPC decoder needs. Threads take turns on the pair.
 */
VORONOI_API component_code::sptr fec_code(const fec::generic_encoder::sptr& encoder,
                                          const fec::generic_decoder::sptr& decoder,
                                          float llr_limit = 6);

} // namespace gr::voronoi
