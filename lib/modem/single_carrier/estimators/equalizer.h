// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/single_carrier/estimators/head_model.h"

namespace gr::voronoi::modem {

// The linear equalizer of least squared error for a head's paths, with taps half a symbol apart.
//
// Working it out from a few paths adds a tenth of the noise that fitting its taps would. It reaches
// 64 symbols each way, which undoes an echo of -6 dB at 8 symbols. With no paths it passes the
// matched filter's output on.
class equalizer
{
public:
    explicit equalizer(const head_model& channel);

    readings read_known(const matched_filter& signal,
                        const std::vector<known_symbol>& known,
                        symbol_clock clock) const;

    // The first `count` symbols.
    std::vector<sample>
    read_all(const matched_filter& signal, size_t count, symbol_clock clock) const;

    // How much more error it leaves than the same power would with no echoes.
    double noise_gain() const { return d_noise_gain; }

private:
    std::vector<sample> d_taps[2]; // those at even half symbols from the first, and the others
    double d_first_time = 0;       // of the first tap
    double d_noise_gain = 1;
};

} // namespace gr::voronoi::modem
