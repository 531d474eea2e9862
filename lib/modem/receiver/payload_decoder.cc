// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/payload_decoder.h"

#include "link/snr_estimator.h"
#include "modem/filters/spectrum.h"
#include "modem/receiver/block_refiner.h"
#include "modem/wire/snr_allowances.h"

namespace gr::voronoi::modem {
namespace {

// In nats. Noise alone makes so sure a bit wrong once in 20,000 times.
constexpr float llr_limit = 10;
// A decoder is told at most this much more SNR than it needs, so that more never makes it worse.
constexpr double most_margin_db = 1;
// With more to spare than this, a block is first tried without the grid's help.
constexpr double comfortable_margin_db = 1;
constexpr int most_retries = 4;

// Under this the points of a small constellation hide the noise, and the pilots tell it better.
constexpr double least_snr_db_from_points = 8;

// From the pilots in and around a block. `doubt_db` is how far too low that can be.
struct local_snr {
    double db;
    double doubt_db;
};

local_snr snr_around(const recovered_frame& frame, size_t first, size_t count)
{
    constexpr size_t least_pilots = 256;
    const size_t per_pilot = frame.layout.pilot_period - 1;
    const size_t end =
        std::min(payload_start + (first + count) / per_pilot + 1, frame.errors.size());
    const size_t pilots = std::max(count / per_pilot, least_pilots);
    const size_t start = end - std::min(end, pilots);
    double sum = 0;
    for (size_t i = start; i < end; ++i) {
        sum += std::min(std::norm(frame.errors[i]), static_cast<float>(30 * frame.noise + 1));
    }
    return {snr_db_of(sum / static_cast<double>(end - start)),
            0.3 + 13 / std::sqrt(static_cast<double>(pilots))};
}

// Each symbol's SNR, a little low, if a third of the noise is an error of phase. That makes a few
// bits of the outer points sure and wrong, which can trap a code just short of its word.
std::vector<float> wary_snrs(const std::vector<sample>& symbols, double snr_db)
{
    std::vector<float> snrs(symbols.size());
    std::transform(symbols.begin(), symbols.end(), snrs.begin(), [=](sample value) {
        return static_cast<float>(snr_db) - 10 * std::log10(0.8F + 0.4F * std::norm(value));
    });
    return snrs;
}

class block_attempts
{
public:
    block_attempts(const scheme& scheme,
                   const block_format& format,
                   const recovered_frame& frame,
                   frame_decoder& decoder,
                   decoded_payload& result)
        : d_scheme(scheme), d_format(format), d_frame(frame), d_decoder(decoder), d_result(result),
          d_needed(needed_snr(scheme)), d_bits(scheme.information_bits())
    {
    }

    // Fills all the block's `bytes`, descrambled by `mask`.
    bool decode(size_t block, const uint8_t* mask, uint8_t* bytes)
    {
        const size_t first = block * d_format.symbols;
        const local_snr snr = snr_around(d_frame, first, d_format.symbols);
        // Uncoded levels cannot tell that they fail, but they must beyond the channel's capacity.
        if (snr.db + snr.doubt_db < shannon_snr_db(d_scheme.rate())) {
            return false;
        }
        d_snr_db = at_least_needed(d_scheme, std::max(snr.db, snr_db_of(d_frame.noise) - 1));
        d_snr_db =
            d_scheme.has_check() ? std::min(d_snr_db, d_needed.most_db + most_margin_db) : d_snr_db;

        std::vector<sample> symbols(d_format.symbols);
        d_frame.copy_payload(first, symbols.size(), symbols.data());
        const double spacing = d_scheme.points()->scale();
        bool grid_helps = block_refiner::grid_helps(d_frame, spacing);
        std::optional<block_refiner> refiner;
        int fits = 0; // of the distortion
        const auto refine = [&](int planes) {
            if (!refiner) {
                refiner.emplace(d_frame, first, symbols.size(), spacing, d_decoder);
            }
            if (planes > 0) {
                refiner->move_steps(planes);
                d_result.distortion = std::max(d_result.distortion,
                                               refiner->undo_distortion(planes, fits++ % 2 == 1));
            }
            refiner->retrack_phase(planes);
            symbols = refiner->payload();
            grid_helps = false;
        };
        if (grid_helps && snr.db < d_needed.most_db + comfortable_margin_db) {
            refine(0);
        }

        bool is_good = attempt(symbols, mask, bytes);
        const double first_noise = noise_at_points(symbols);
        // Compression also makes the pilots misjudge the payload's gain, which can stop either
        // code.
        if (!is_good && d_report.planes == 0 &&
            snr.db > d_needed.least_db - comfortable_margin_db) {
            refiner.emplace(d_frame, first, symbols.size(), spacing, d_decoder);
            if (refiner->expand_peaks()) {
                symbols = refiner->payload();
                grid_helps = block_refiner::grid_helps(d_frame, spacing);
                is_good = attempt(symbols, mask, bytes);
            }
        }
        for (int retry = 0, planes = -1; !is_good && retry < most_retries; ++retry) {
            // Another try needs something new to go on.
            const bool has_news = d_report.planes > 0
                                      ? d_report.planes > planes || d_result.distortion > 0
                                      : grid_helps;
            if (!has_news) {
                break;
            }
            planes = d_report.planes;
            refine(planes);
            is_good = attempt(symbols, mask, bytes);
        }
        // The first look missed whatever distortion carried a peak as far as another point.
        const double noise =
            std::max(first_noise,
                     d_result.distortion > 0 ? noise_at_points(symbols) + d_result.distortion : 0);
        d_noise_sum += noise;
        d_measured += noise > 0 ? 1 : 0;
        d_result.lost_to_bursts = d_result.lost_to_bursts || (!is_good && d_report.planes >= 2);
        return is_good;
    }

    std::optional<double> snr_db() const
    {
        return d_measured > 0 ? std::optional(snr_db_of(d_noise_sum / d_measured)) : std::nullopt;
    }

private:
    bool attempt(const std::vector<sample>& symbols, const uint8_t* mask, uint8_t* bytes)
    {
        d_report = d_decoder.decode(symbols.data(), d_snr_db, d_bits.data());
        if (holds(mask, bytes)) {
            return true;
        }
        if (d_report.planes > 0 || d_report.iterations < decoder_guards::iterations_when_trapped) {
            return false;
        }
        d_report = d_decoder.decode_with_snrs(symbols.data(), wary_snrs(symbols, d_snr_db).data(),
                                              d_scheme.split_levels(d_bits.data()));
        return holds(mask, bytes);
    }

    // Whether the bits just decoded are right, or can be mended.
    bool holds(const uint8_t* mask, uint8_t* bytes) const
    {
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
    const recovered_frame& d_frame;
    frame_decoder& d_decoder;
    decoded_payload& d_result;
    snr_range d_needed;
    std::vector<uint8_t> d_bits;
    double d_snr_db = 0; // that the decoder is told
    frame_report d_report;
    double d_noise_sum = 0;
    int d_measured = 0;
};

} // namespace

decoded_payload payload_decoder::decode(const scheme::sptr& scheme,
                                        const frame_header& header,
                                        const recovered_frame& frame)
{
    const block_format format(*scheme, header.has_burst_code);
    const size_t blocks = format.blocks_for(header.payload_bytes);
    const auto mask = scrambler(header.number, blocks * format.bytes);
    decoded_payload result;
    block_attempts attempts(*scheme, format, frame,
                            d_decoders.get(scheme, scheme, d_mode, decoder_guards{llr_limit, true}),
                            result);

    // Each block's parity is overwritten by the next block.
    std::vector<uint8_t> bytes(blocks * format.bytes);
    std::vector<bool> is_good(blocks);
    for (size_t block = 0; block < blocks && (result.is_whole || header.has_packets); ++block) {
        is_good[block] = attempts.decode(block, &mask[block * format.bytes],
                                         &bytes[block * format.data_bytes()]);
        result.is_whole = result.is_whole && is_good[block];
    }
    bytes.resize(header.payload_bytes);
    if (header.has_packets) {
        result.packets = split_packets(bytes, format.data_bytes(), is_good);
    } else if (result.is_whole) {
        result.packets.push_back(std::move(bytes));
    }
    result.snr_db = attempts.snr_db();
    return result;
}

} // namespace gr::voronoi::modem
