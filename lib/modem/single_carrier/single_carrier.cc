// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/single_carrier.h"

#include "modem/payload/snr_allowances.h"
#include "modem/single_carrier/modulator.h"
#include "modem/single_carrier/synchronizer.h"

namespace gr::voronoi::modem {
namespace {

// What a narrow pulse adds to the allowance for synchronization.
constexpr double narrow_pulse_db = 0.05;

bool is_narrow(const carrier_format& format)
{
    return format.pulse.rolloff < pulse_shape().rolloff;
}

modem_traits traits_of(const carrier_format& format, bool is_for_voice)
{
    modem_traits suited;
    if (is_narrow(format)) {
        suited.least_sps = 1.25;
        suited.peak_backoff_db = 9;
        suited.shortens_last_piece = true;
    }
    if (is_for_voice) { // one block already lasts 14 s
        suited.long_frame_symbols = suited.short_frame_symbols;
    }
    return suited;
}

// Its modulator and its synchronizer count the carrier's own symbols, and this restates those in
// terms of the band.
class carrier_waveform final : public waveform
{
public:
    carrier_waveform(const carrier_format& format, double sps, const modem_traits& traits)
        : waveform(sps, traits.least_sps), d_format(format), d_traits(traits),
          d_modulator(for_each_symbol(sps), format)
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
        return (d_modulator.air_symbols(header) * d_format.hertz + d_format.symbols - 1) /
               d_format.symbols;
    }

    size_t frame_samples(const frame_header& header) const override
    {
        return d_format.keeps_to_band_grid
                   ? samples_in(air_symbols(header))
                   : d_modulator.samples_in(d_modulator.air_symbols(header));
    }

    std::vector<sample>
    modulate(const frame_header& header, const sample* payload, float amplitude) const override
    {
        auto samples = d_modulator.modulate(header, payload, amplitude);
        samples.resize(frame_samples(header));
        return samples;
    }

    std::unique_ptr<frame_detector> detector(const sample_history& input,
                                             double shift) const override
    {
        return std::make_unique<synchronizer>(input, for_each_symbol(sps()), for_each_symbol(shift),
                                              d_format);
    }

    void restate(detection& figures, std::optional<fault>& why) const override
    {
        figures.frequency /= for_each_symbol(1);
        figures.snr_db = in_band_db(figures.snr_db);
        if (why && (why->what == cause::noise || why->what == cause::unknown)) {
            why->size = in_band_db(why->size);
        }
    }

private:
    double for_each_symbol(double for_each_hertz) const
    {
        return for_each_hertz * static_cast<double>(d_format.hertz) /
               static_cast<double>(d_format.symbols);
    }

    double in_band_db(double snr_db) const { return snr_db - 10 * std::log10(for_each_symbol(1)); }

    carrier_format d_format;
    modem_traits d_traits;
    modulator d_modulator;
};

} // namespace

waveform::sptr single_carrier(const carrier_format& format, double sps, bool is_for_voice)
{
    return std::make_shared<carrier_waveform>(format, sps, traits_of(format, is_for_voice));
}

} // namespace gr::voronoi::modem
