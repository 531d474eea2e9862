// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/single_carrier.h"

#include "modem/single_carrier/modulator.h"
#include "modem/single_carrier/synchronizer.h"

namespace gr::voronoi::modem {
namespace {

class carrier_waveform final : public waveform
{
public:
    carrier_waveform(double sps, carrier_format format)
        : d_sps(sps), d_format(format), d_modulator(sps, format)
    {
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

} // namespace

waveform::sptr single_carrier(double sps, carrier_format format)
{
    return std::make_shared<carrier_waveform>(sps, format);
}

} // namespace gr::voronoi::modem
