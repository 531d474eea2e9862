// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/multipath_settings.h>

#include <complex>
#include <limits>

namespace gr::voronoi {

//! What lies between two radios, in the order in which it acts. Levels in dB are relative to the
//! signal's mean power. docs/channels.md explains each, and gives its range.
struct VORONOI_API radio_settings {
    static constexpr double none = -std::numeric_limits<double>::infinity();

    double snr_db = 200; //!< of a symbol
    double sps = 2;
    double backoff_db = 12;
    double bits = 24; //!< of both converters

    double tx_image_db = none;
    double leak_db = none;
    double saturation_db = -none; //!< of a Rapp amplifier with p = 2

    double clock_ppm = 0;
    double echo_db = none;
    double echo_symbols = 0;

    double carrier_offset = 0; //!< in symbol rates
    double carrier_drift = 0;  //!< Hz/s over the square of the symbol rate
    double phase_walk = 0;     //!< radians rms a symbol

    double tone_db = none;
    double tone_offset = 0; //!< in symbol rates
    double click_db = none;
    double click_symbols = 8000; //!< between two clicks, on average

    double agc_step_db = 0;
    double agc_symbols = 20000; //!< between two steps, on average
    double rx_image_db = none;
    double adc_gain_db = 0;
    std::complex<double> dc; //!< of full scale
    double gain_db = 0;

    multipath_settings multipath; //!< acts after the echo; it is last for lists of initializers
};

} // namespace gr::voronoi
