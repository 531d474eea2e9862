// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/payload/payload_decoder.h"

#include "modem/dsp/spectrum.h"
#include "modem/payload/scrambler.h"
#include "modem/payload/snr_allowances.h"
#include "scheme/snr_estimator.h"

#include <volk/volk.h>

namespace gr::voronoi::modem {
namespace {

// In nats. Noise alone makes so sure a bit wrong once in 20,000 times.
constexpr float llr_limit = 10;
// A decoder is told at most this much more SNR than it needs, so that more never makes it worse.
constexpr double most_margin_db = 1;

// Under this the points of a small constellation hide the noise, and the pilots tell it better.
constexpr double least_snr_db_from_points = 8;

class block_attempts
{
public:
    block_attempts(const scheme& scheme,
                   const block_format& format,
                   received_blocks& frame,
                   frame_decoder& decoder)
        : d_scheme(scheme), d_format(format), d_frame(frame), d_decoder(decoder),
          d_needed(needed_snr(scheme)), d_bits(scheme.information_bits())
    {
    }

    // Fills all the block's `bytes`, descrambled by `mask`.
    bool decode(size_t index, const uint8_t* mask, uint8_t* bytes)
    {
        const auto block = d_frame.block(index * d_format.symbols, d_scheme, d_decoder);
        // Uncoded levels cannot tell that they fail, but they must beyond the channel's capacity.
        if (block->most_snr_db < shannon_snr_db(d_scheme.rate())) {
            return false;
        }
        bool is_good = attempt(*block, mask, bytes);
        const double first_noise = noise_at_points(block->symbols);
        while (!is_good && block->refine(d_report)) {
            is_good = attempt(*block, mask, bytes);
        }
        // The first look missed whatever distortion carried a peak as far as another point.
        const decoding_signs& signs = d_frame.signs;
        const double noise =
            std::max(first_noise,
                     signs.distortion > 0 ? noise_at_points(block->symbols) + signs.distortion : 0);
        d_noise_sum += noise;
        d_measured += noise > 0 ? 1 : 0;
        return is_good;
    }

    std::optional<double> snr_db() const
    {
        return d_measured > 0 ? std::optional(snr_db_of(d_noise_sum / d_measured)) : std::nullopt;
    }

private:
    frame_report run_decoder(const received_block& block)
    {
        double snr_db = at_least_needed(d_scheme, block.snr_db);
        if (block.relative_noise.empty()) {
            const double most_db =
                d_scheme.has_check() ? d_needed.most_db + most_margin_db : snr_db;
            return d_decoder.decode(block.symbols.data(), std::min(snr_db, most_db), d_bits.data());
        }
        // A waveform that knows each symbol's noise also knows when to be cautious.
        std::vector<float> snrs(block.relative_noise.size());
        volk_32f_log2_32f(snrs.data(), block.relative_noise.data(),
                          static_cast<unsigned>(snrs.size()));
        for (float& value : snrs) {
            value = static_cast<float>(snr_db) - 3.0103F * value;
        }
        return d_decoder.decode_with_snrs(block.symbols.data(), snrs.data(),
                                          d_scheme.split_levels(d_bits.data()));
    }

    bool attempt(const received_block& block, const uint8_t* mask, uint8_t* bytes)
    {
        d_report = run_decoder(block);
        if (!d_report.is_complete) {
            return false;
        }
        const bool checked = d_scheme.pack_payload(d_bits.data(), bytes);
        scramble(mask, bytes, d_format.bytes);
        if (!d_scheme.has_check()) {
            return d_report.converged;
        }
        return checked || (d_format.burst_code != nullptr &&
                           d_format.burst_code->correct(bytes, d_format.bytes));
    }

    // Of the last attempt, or 0 if its points do not tell.
    double noise_at_points(const std::vector<sample>& symbols) const
    {
        if (d_report.planes == 0 || !(d_report.snr_db > least_snr_db_from_points)) {
            return 0;
        }
        const double noise = std::pow(10, -d_report.snr_db / 10);
        // Peak shaping sends more power than the grid's size implies.
        const double power =
            d_scheme.points()->shapes_whole_frames()
                ? energy_of(symbols.data(), symbols.size()) / static_cast<double>(symbols.size()) -
                      noise
                : 1;
        return noise / std::clamp(power, 0.5, 2.0);
    }

    const scheme& d_scheme;
    const block_format& d_format;
    received_blocks& d_frame;
    frame_decoder& d_decoder;
    snr_range d_needed;
    std::vector<uint8_t> d_bits;
    frame_report d_report;
    double d_noise_sum = 0;
    int d_measured = 0;
};

} // namespace

decoded_payload payload_decoder::decode(const scheme::sptr& scheme,
                                        received_blocks& frame,
                                        size_t share,
                                        size_t shares)
{
    const frame_header& header = frame.figures.header;
    const block_format format(*scheme, header.has_burst_code);
    const size_t all = format.blocks_for(header.payload_bytes);
    const size_t first = all * share / shares;
    const size_t blocks = all * (share + 1) / shares - first;
    const auto mask = scrambler(header.first_number(), (first + blocks) * format.bytes);
    decoded_payload result;
    block_attempts attempts(
        *scheme, format, frame,
        d_decoders.get(scheme, scheme, d_mode, decoder_guards{llr_limit, true}));

    // Each block's parity is overwritten by the next block.
    std::vector<uint8_t> bytes(blocks * format.bytes);
    std::vector<bool> is_good(blocks);
    for (size_t block = 0; block < blocks && (result.is_whole || header.has_packets); ++block) {
        is_good[block] = attempts.decode(first + block, &mask[(first + block) * format.bytes],
                                         &bytes[block * format.data_bytes()]);
        result.is_whole = result.is_whole && is_good[block];
    }
    bytes.resize(
        std::min(blocks * format.data_bytes(), header.payload_bytes - first * format.data_bytes()));
    if (header.has_packets) {
        result.packets = split_packets(bytes, format.data_bytes(), is_good);
    } else if (result.is_whole) {
        result.packets.push_back(std::move(bytes));
    }
    // The decoded points show the compression that pilots miss.
    frame.figures.snr_db = attempts.snr_db().value_or(frame.figures.snr_db);
    return result;
}

} // namespace gr::voronoi::modem
