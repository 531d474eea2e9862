// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/single_carrier.h"

#include "modem/single_carrier/modulator.h"
#include "modem/single_carrier/synchronizer.h"
#include <gnuradio/voronoi/modem_snr.h>

namespace gr::voronoi::modem {
namespace {

class carrier_waveform : public waveform
{
public:
    carrier_waveform(double sps, carrier_format format)
        : d_sps(sps), d_format(format), d_modulator(sps, format)
    {
    }

    modem_traits traits() const override { return {}; }

    double rung_snr_db(const rung& step, shaping_goal shaping) const override
    {
        return voronoi::rung_snr_db(step, true, shaping);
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
        return d_modulator.air_symbols(header);
    }

    size_t samples_in(size_t symbols) const override { return d_modulator.samples_in(symbols); }

    std::vector<sample>
    modulate(const frame_header& header, const sample* payload, float amplitude) const override
    {
        return d_modulator.modulate(header, payload, amplitude);
    }

    std::unique_ptr<frame_detector> detector(double shift) const override
    {
        return std::make_unique<synchronizer>(d_sps, shift, d_format);
    }

private:
    double d_sps;
    carrier_format d_format;
    modulator d_modulator;
};

// With 28 symbols for 29 hertz, the next channel gets 39 dB less than this one.
constexpr size_t direct_symbols = 28;
constexpr size_t direct_hertz = 29;
constexpr double symbols_per_hertz = double{direct_symbols} / direct_hertz;
constexpr carrier_format direct_format{{0.05, 64}, 72, {}, direct_symbols};
constexpr double least_direct_sps = 1.25;
// What the narrow pulse adds to the allowance for synchronization.
constexpr double narrow_pulse_db = 0.05;

// A narrow pulse, with times and SNRs in terms of the band.
class direct_waveform final : public carrier_waveform
{
public:
    direct_waveform(double sps, bool is_for_voice)
        : carrier_waveform(sps * direct_hertz / direct_symbols, direct_format), d_sps(sps),
          d_is_for_voice(is_for_voice)
    {
    }

    modem_traits traits() const override
    {
        modem_traits suited;
        suited.least_sps = least_direct_sps;
        suited.peak_backoff_db = 9;
        if (d_is_for_voice) { // one block already lasts 14 s
            suited.long_frame_symbols = suited.short_frame_symbols;
        }
        return suited;
    }

    double rung_snr_db(const rung& step, shaping_goal shaping) const override
    {
        return in_band_db(carrier_waveform::rung_snr_db(step, shaping)) + narrow_pulse_db;
    }

    size_t air_symbols(const frame_header& header) const override
    {
        return (carrier_waveform::air_symbols(header) * direct_hertz + direct_symbols - 1) /
               direct_symbols;
    }

    size_t samples_in(size_t symbols) const override
    {
        return static_cast<size_t>(std::ceil(static_cast<double>(symbols) * d_sps));
    }

    std::vector<sample>
    modulate(const frame_header& header, const sample* payload, float amplitude) const override
    {
        auto samples = carrier_waveform::modulate(header, payload, amplitude);
        samples.resize(samples_in(air_symbols(header)));
        return samples;
    }

    std::unique_ptr<frame_detector> detector(double shift) const override
    {
        if (!(std::abs(shift) <= d_sps / 2)) {
            refuse("the shift must be within half the sample rate, which is ", d_sps / 2,
                   " bandwidths, not ", shift);
        }
        return carrier_waveform::detector(shift * direct_hertz / direct_symbols);
    }

    void restate(detection& figures, std::optional<fault>& why) const override
    {
        figures.position /= symbols_per_hertz;
        figures.frequency *= symbols_per_hertz;
        figures.snr_db = in_band_db(figures.snr_db);
        if (why && (why->what == cause::noise || why->what == cause::unknown)) {
            why->size = in_band_db(why->size);
        }
    }

private:
    static double in_band_db(double snr_db) { return snr_db + 10 * std::log10(symbols_per_hertz); }

    double d_sps;
    bool d_is_for_voice;
};

} // namespace

waveform::sptr single_carrier(double sps, carrier_format format)
{
    return std::make_shared<carrier_waveform>(checked_sps(sps), format);
}

waveform::sptr direct_carrier(const profile& path, double sps)
{
    return std::make_shared<direct_waveform>(checked_sps(sps, least_direct_sps, "hertz"),
                                             path.has_own_band);
}

} // namespace gr::voronoi::modem
