// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/ofdm.h"

#include "modem/dsp/passes.h"
#include "modem/ofdm/detector.h"
#include "modem/ofdm/modulator.h"

#include <cmath>

namespace gr::voronoi::modem {
namespace {

using namespace ofdm;

constexpr double least_sps = 1.2;
constexpr double most_quiet_seconds = 5;

// A full frame lasts so many periods of the profile's Doppler shift, to span several fades.
constexpr double frame_periods = 10.5;
constexpr size_t long_block = 32256;
constexpr size_t short_block = 8192;
// A span's frames need not meet fades each, and longer ones spend less on heads.
constexpr size_t least_span_frame = 2 * long_block;
// A wide band has few symbols in a frame. With fewer than these, the heads take too large a share.
constexpr size_t least_frame_symbols = 256;
constexpr size_t least_span_frame_symbols = 192;

// Beyond a rung's SNR in Rayleigh fading. A frame meets few fades, so its mean scatters, and the
// channel's estimate has errors.
constexpr double fade_margin_db = 4.3;
// On a voice radio every bit counts, and a file's parity makes up for a frame in a hundred.
constexpr double voice_margin_db = 3;
// Beyond its SNR in Gaussian noise, on a steady path: the estimate's errors and the cut peaks.
constexpr double steady_margin_db = 0.4;
// What the profile's Doppler shift, the filter and the cut peaks leave at best.
constexpr double noise_floor = 1.6e-4;
// Motion makes carriers leak into each other, with the square of its shift in spacings. A rung that
// bears less noise than this times that square fails at any SNR.
constexpr double doppler_leak = 2.6;
// What the channel's estimate costs, in slow fading and at the profile's full speed.
constexpr double slow_loss_db = 0.3;
constexpr double moving_loss_db = 1;

bool is_for_weak_signals(double rate) { return head_length_for(rate) >= head_kind::first_weak; }

// The margins hold for clean pilots. Far below the noise, the estimate's errors cost more.
double weak_pilots_db(const rung& step)
{
    const double noise = std::pow(10, -step.gaussian_snr_db / 10);
    return is_for_weak_signals(step.rate) ? 10 * std::log10(1 + 0.03 * noise) : 0;
}

// Under this, too many heads are lost.
double least_snr_db(const rung& step, bool fades)
{
    return (is_for_weak_signals(step.rate) ? -8.5 : 0) + (fades ? 3 : 0);
}

// A frame's buffers take megabytes, and glibc hands them back to the system, whose page faults cost
// up to a tenth of the next frame's time. It keeps twice the largest block that has been freed.
void let_buffers_last()
{
    void* volatile block = ::operator new (size_t{16} << 20);
    ::operator delete(block);
}

class many_carriers final : public waveform
{
public:
    many_carriers(const profile& path, double sps)
        : waveform(sps, least_sps), d_sizes(path), d_to_radio(0.5 / own_sps, 1 - 0.5 / own_sps),
          d_margin_db(path.has_own_band ? voice_margin_db : fade_margin_db)
    {
    }

    modem_traits traits() const override
    {
        const double spanned = frame_periods / own_sps / std::max(d_sizes.doppler, 1e-9);
        modem_traits own;
        own.least_sps = least_sps;
        own.fades = d_sizes.fades;
        own.uses_fading_rungs = true;
        own.block_symbols = spanned < long_block ? short_block : long_block;
        const size_t blocks = std::clamp<size_t>(static_cast<size_t>(spanned) / own.block_symbols,
                                                 1, d_sizes.fades ? 4 : 2);
        own.long_frame_symbols = blocks * own.block_symbols;
        const size_t worth_heads = least_frame_symbols * d_sizes.carriers / own.block_symbols;
        own.short_frame_symbols =
            std::clamp(worth_heads, (blocks + 1) / 2, blocks) * own.block_symbols;
        own.span_frame_symbols = std::max({own.long_frame_symbols, least_span_frame,
                                           least_span_frame_symbols * d_sizes.carriers});
        own.least_air_symbols = air_symbols(header_of(least_block, INFINITY));
        own.shortens_last_piece = true;
        own.quiet_symbols =
            std::min(own.quiet_symbols,
                     static_cast<size_t>(most_quiet_seconds * d_sizes.sample_rate / own_sps));
        own.backoff_db = 10;
        own.peak_backoff_db = std::nullopt;
        return own;
    }

    double rung_snr_db(const rung& step, shaping_goal /*shaping*/) const override
    {
        const double needed_db =
            d_sizes.fades ? step.snr_db + d_margin_db : step.gaussian_snr_db + steady_margin_db;
        const double borne = std::pow(10, -needed_db / 10);
        const double shift =
            d_sizes.fades ? d_sizes.doppler * static_cast<double>(d_sizes.size) : 0;
        const double leak = doppler_leak * shift * shift;
        return borne > std::max(noise_floor, leak)
                   ? std::max(weak_pilots_db(step) - 10 * std::log10(borne - noise_floor),
                              least_snr_db(step, d_sizes.fades))
                   : INFINITY;
    }

    double span_snr_db(const rung& step, bool is_moving) const override
    {
        if (!d_sizes.fades) {
            return rung_snr_db(step, shaping_goal::power);
        }
        const double shift = is_moving ? d_sizes.doppler * static_cast<double>(d_sizes.size) : 0;
        const double loss_db = (is_moving ? moving_loss_db : slow_loss_db) + weak_pilots_db(step);
        const double left =
            std::pow(10, -(step.snr_db + loss_db) / 10) - noise_floor - pi * pi / 6 * shift * shift;
        return left > 0 ? std::max(-10 * std::log10(left),
                                   is_moving ? least_snr_db(step, true) : -INFINITY)
                        : INFINITY;
    }

    // A short frame has its pilots in every symbol, and a long one in every fourth.
    size_t pilot_period(double rate, size_t payload_symbols) const override
    {
        if (is_for_weak_signals(rate)) {
            return min_pilot_period;
        }
        const size_t symbols = payload_symbols / d_sizes.carriers;
        const size_t step = symbols < 16 ? 1 : symbols < 64 ? 2 : 4;
        return std::max(d_sizes.most_pilot_carriers * step, min_pilot_period);
    }

    size_t air_symbols(const frame_header& header) const override
    {
        return static_cast<size_t>(static_cast<double>(own_samples(header)) / own_sps);
    }

    std::vector<sample>
    modulate(const frame_header& header, const sample* payload, float amplitude) const override
    {
        auto samples = d_to_radio.run(ofdm::modulate(d_sizes, header, payload), 0, own_sps / sps(),
                                      frame_samples(header));
        scale_within_full(samples, amplitude);
        return samples;
    }

    std::unique_ptr<frame_detector> detector(const sample_history& input,
                                             double shift) const override
    {
        const size_t longest = own_samples(header_of(traits().span_frame_symbols, 0));
        return make_detector(input, std::make_shared<receiver_setup>(d_sizes, sps()), shift,
                             longest + longest / 4);
    }

private:
    frame_header header_of(size_t payload_symbols, double rate) const
    {
        frame_header header;
        header.payload_symbols = static_cast<uint32_t>(payload_symbols);
        header.pilot_period = static_cast<uint32_t>(pilot_period(rate, payload_symbols));
        header.rate = rate;
        return header;
    }

    size_t own_samples(const frame_header& header) const
    {
        return layout(d_sizes, header, head_length_for(header.rate)).length() + 2 * d_sizes.guard;
    }

    numerology d_sizes;
    resampler d_to_radio;
    double d_margin_db;
};

} // namespace

waveform::sptr ofdm_waveform(const profile& path, double sps)
{
    let_buffers_last();
    return std::make_shared<many_carriers>(path, sps);
}

} // namespace gr::voronoi::modem
