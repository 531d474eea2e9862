// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/single_carrier.h"

#include "modem/dsp/huge_pages.h"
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

// Of the transmitter's pulse, which is a little longer than the receiver's.
double reach_of(const carrier_format& format)
{
    return static_cast<double>(format.pulse.reach + 4);
}

// If so many symbols take a whole number of samples, those are all the phases.
size_t phases_for(double sps, size_t symbols)
{
    const double samples = sps * static_cast<double>(symbols);
    const bool is_whole = std::abs(samples - std::round(samples)) <= 1e-15 * (samples - sps);
    return is_whole ? std::llround(samples) : long_filter::usual_phases;
}

// A frame starts and ends in silence, so frames can follow each other directly or go out as
// separate bursts. The format and the synchronizer count the carrier's own symbols, and this
// restates those in terms of the band.
class carrier_waveform final : public waveform
{
public:
    carrier_waveform(const carrier_format& format, double sps, const modem_traits& traits)
        : waveform(sps, traits.least_sps), d_format(format), d_traits(traits),
          d_pulses([&](double time) { return format.pulse.at(time); },
                   reach_of(format),
                   format.pulse.edge(),
                   phases_for(for_each_symbol(sps), format.keeps_to_band_grid ? format.symbols : 1))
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
        std::vector<sample> symbols(own_symbols(header));
        lay_out(header, payload, &symbols[d_format.guard_symbols]);
        std::vector<sample> shaped;
        d_pulses.filter(symbols, shaped);

        // Beyond the pulses' reach the guards are exactly silent.
        const double step = 1 / for_each_symbol(sps());
        const double silent = static_cast<double>(d_format.guard_symbols) - reach_of(d_format);
        const size_t end = std::llround((static_cast<double>(symbols.size()) - 1 - silent) / step);
        std::vector<sample> samples(std::llround(std::max(silent, 0.0) / step));
        reserve_frame(samples, frame_samples(header));
        // A piece at a time, so that it is scaled in the cache.
        for (std::vector<sample> piece(2048); samples.size() < end;) {
            piece.resize(std::min(piece.size(), end - samples.size()));
            d_pulses.read(shaped, static_cast<double>(samples.size()) * step, step, piece.size(),
                          piece.data());
            scale_within_full(piece, amplitude);
            samples.insert(samples.end(), piece.begin(), piece.end());
        }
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
            why->delay_spread *= for_each_symbol(1);
            why->doppler /= for_each_symbol(1);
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
    long_filter d_pulses;
};

} // namespace

waveform::sptr single_carrier(const carrier_format& format, double sps)
{
    return std::make_shared<carrier_waveform>(format, sps, traits_of(format));
}

} // namespace gr::voronoi::modem
