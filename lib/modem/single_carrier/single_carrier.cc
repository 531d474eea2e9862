// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/single_carrier.h"

#include "modem/payload/header_code.h"
#include "modem/payload/snr_allowances.h"
#include "modem/single_carrier/synchronizer.h"

namespace gr::voronoi::modem {
namespace {

// What a narrow pulse adds to the allowance for synchronization.
constexpr double narrow_pulse_db = 0.05;

bool is_narrow(const carrier_format& format)
{
    return format.pulse.rolloff < pulse_shape().rolloff;
}

modem_traits traits_of(const carrier_format& format)
{
    modem_traits suited;
    if (is_narrow(format)) {
        suited.least_sps = 1.25;
        suited.peak_backoff_db = 9;
        suited.shortens_last_piece = true;
    }
    return suited;
}

void lay_out(const frame_header& header, const sample* payload, sample* frame)
{
    for (const auto& known : known_symbols(layout_of(header))) {
        frame[known.position] = known.value;
    }
    const auto points = encode_header(pack_header(header), header_symbols);
    for (size_t i = 0; i < points.size(); ++i) {
        frame[header_position(i)] = points[i];
    }
    layout_of(header).for_each_run(0, header.payload_symbols,
                                   [&](size_t index, size_t position, size_t count) {
                                       std::copy_n(payload + index, count, frame + position);
                                   });
}

// If so many symbols take a whole number of samples, those are all the phases. Otherwise, rounding
// an instant to this grid leaves an error 65 dB below the signal.
double phases_for(double sps, size_t symbols)
{
    constexpr double grid = 1024;
    const double samples = sps * static_cast<double>(symbols);
    const bool is_whole = std::abs(samples - std::round(samples)) <= 1e-15 * (samples - sps);
    return is_whole ? std::round(samples) : grid;
}

// A frame starts and ends in silence, so frames can follow each other directly or go out as
// separate bursts. The format and the synchronizer count the carrier's own symbols, and this
// restates those in terms of the band.
class carrier_waveform final : public waveform
{
public:
    carrier_waveform(const carrier_format& format, double sps, const modem_traits& traits)
        : waveform(sps, traits.least_sps), d_format(format), d_traits(traits),
          d_half_span(format.pulse.reach + 4),
          d_phases(
              phases_for(for_each_symbol(sps), format.keeps_to_band_grid ? format.symbols : 1)),
          d_pulses(static_cast<size_t>(d_phases), 2 * d_half_span, [&](size_t phase, size_t tap) {
              return format.pulse.at(static_cast<double>(phase) / d_phases +
                                     static_cast<double>(d_half_span) - 1 -
                                     static_cast<double>(tap));
          })
    {
    }

    modem_traits traits() const override { return d_traits; }

    double rung_snr_db(const rung& step, shaping_goal shaping) const override
    {
        return in_band_db(carrier_snr_db(step, shaping)) +
               (is_narrow(d_format) ? narrow_pulse_db : 0);
    }

    // A pilot costs more decibels at a high rate, and tells less at a low SNR. A short frame needs
    // a few to find its frequency.
    size_t pilot_period(double rate, size_t payload_symbols) const override
    {
        if (rate < 2 || payload_symbols <= 2048) {
            return 32;
        }
        return rate < 4 || payload_symbols <= 8192 ? 64 : 128;
    }

    size_t air_symbols(const frame_header& header) const override
    {
        return (own_symbols(header) * d_format.hertz + d_format.symbols - 1) / d_format.symbols;
    }

    size_t frame_samples(const frame_header& header) const override
    {
        return d_format.keeps_to_band_grid ? samples_in(air_symbols(header)) : own_samples(header);
    }

    std::vector<sample>
    modulate(const frame_header& header, const sample* payload, float amplitude) const override
    {
        std::vector<sample> symbols(own_symbols(header) + 2 * d_half_span);
        lay_out(header, payload, &symbols[d_format.guard_symbols + d_half_span - 1]);
        std::vector<sample> samples;
        samples.reserve(frame_samples(header));
        samples.resize(own_samples(header));
        d_pulses.run(symbols, 0.5 / d_phases, 1 / for_each_symbol(sps()), samples.size(),
                     samples.data());
        scale_within_full(samples, amplitude);
        samples.resize(frame_samples(header));
        return samples;
    }

    std::unique_ptr<frame_detector> detector(const sample_history& input,
                                             double shift) const override
    {
        return std::make_unique<synchronizer>(input, for_each_symbol(sps()), for_each_symbol(shift),
                                              d_format);
    }

    void restate(detection& figures, std::optional<measurements>& why) const override
    {
        figures.frequency /= for_each_symbol(1);
        figures.snr_db = in_band_db(figures.snr_db);
        if (why) {
            why->in_band_db = in_band_db(0);
        }
    }

private:
    size_t own_symbols(const frame_header& header) const
    {
        return layout_of(header).length() + 2 * d_format.guard_symbols;
    }

    // Rounded up, since each frame begins on a sample.
    size_t own_samples(const frame_header& header) const
    {
        return static_cast<size_t>(
            std::ceil(static_cast<double>(own_symbols(header)) * for_each_symbol(sps())));
    }

    double for_each_symbol(double for_each_hertz) const
    {
        return for_each_hertz * static_cast<double>(d_format.hertz) /
               static_cast<double>(d_format.symbols);
    }

    double in_band_db(double snr_db) const { return snr_db - 10 * std::log10(for_each_symbol(1)); }

    carrier_format d_format;
    modem_traits d_traits;
    size_t d_half_span;
    double d_phases;
    filter_bank d_pulses;
};

} // namespace

waveform::sptr single_carrier(const carrier_format& format, double sps)
{
    return std::make_shared<carrier_waveform>(format, sps, traits_of(format));
}

} // namespace gr::voronoi::modem
