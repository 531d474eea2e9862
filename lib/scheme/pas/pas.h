// SPDX-License-Identifier: GPL-3.0-or-later
// Probabilistic amplitude shaping, after Böcherer, Steiner and Schulte (arXiv:1502.02733).
//
// A matcher turns most of the payload into amplitudes 1, 3, 5, ... Their Gray labels and the rest
// of the payload are a systematic code's information. That rest and the parity are the signs.
#pragma once

#include "scheme/pas/matcher.h"
#include <gnuradio/voronoi/frame_decoder.h>

namespace gr::voronoi {

// Immutable.
class VORONOI_API pas_format
{
public:
    using sptr = std::shared_ptr<pas_format>;
    using sample = std::complex<float>;

    // `level_order` has the bits of an amplitude's label, from 0 for the most significant, in the
    // order in which they fill the codeword. The code's information must come first in its word.
    pas_format(distribution_matcher::composition counts,
               std::vector<int> level_order,
               component_code::sptr code,
               size_t payload_bytes);

    const distribution_matcher& matcher() const { return d_matcher; }
    const component_code& code() const { return *d_code; }
    size_t payload_bytes() const { return d_payload_bytes; }
    size_t frame_samples() const { return d_matcher.length() / 2; }
    size_t label_bits() const { return d_level_order.size() + 1; }

    // From the odd integers to samples of unit power.
    double scale() const { return d_scale; }

    // Where a bit of a coordinate's label lies in the codeword. Bit 0 is the sign, 1 for negative.
    size_t place_of(size_t coordinate, size_t bit) const
    {
        const bool is_parity = bit == 0 && coordinate >= d_data_signs;
        return d_level_starts[bit] + coordinate + (is_parity ? unsent_bits() : 0);
    }

    // The signs that are payload. After them come zeros that are not sent, and then the parity.
    size_t data_signs() const { return d_data_signs; }
    size_t unsent_bits() const { return d_code->length() - label_bits() * d_matcher.length(); }

    // label_bits() LLRs for each coordinate, under the prior of the composition.
    void llr(const sample* samples, const float* noise, size_t count, float* out) const;

private:
    std::vector<int> d_level_order;
    component_code::sptr d_code;
    size_t d_payload_bytes;
    size_t d_data_signs;
    distribution_matcher d_matcher;
    double d_scale = 0;
    std::vector<size_t> d_level_starts;
    // Of each point, from the most negative:
    std::vector<double> d_priors;
    std::vector<uint8_t> d_labels;
};

// One for each thread.
class VORONOI_API pas_codec
{
public:
    using sample = pas_format::sample;

    explicit pas_codec(pas_format::sptr format);

    void encode(const uint8_t* payload, sample* samples);

    // `noise` is each sample's noise power. A frame has converged if it meets the code's checks and
    // has the right composition. Its SNR is measured against the decisions, or else is NaN.
    frame_report decode(const sample* samples, const float* noise, uint8_t* payload);

    // The likeliest noise power, if all of a frame's samples have the same.
    float estimate_noise(const sample* samples) const;

private:
    double point_at(size_t coordinate) const;
    void interpolate_llrs(const sample* samples, float noise);

    pas_format::sptr d_format;
    std::unique_ptr<codec> d_coder;
    std::vector<uint8_t> d_payload_bits;
    std::vector<uint8_t> d_amplitudes;
    std::vector<uint8_t> d_information;
    std::vector<uint8_t> d_word;
    std::vector<float> d_label_llrs;
    std::vector<float> d_word_llrs;
};

} // namespace gr::voronoi
