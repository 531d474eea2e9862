// SPDX-License-Identifier: GPL-3.0-or-later
// What a frame, or a preamble whose header cannot be read, shows of its path on any waveform.
#pragma once

#include "modem/dsp/sample.h"

#include <cmath>

namespace gr::voronoi::modem {

// Powers are relative to the signal's, frequencies are shares of its band, and times are symbols.
struct measurements {
    double bandwidth_hz = 0; // 0 if the waveform does not know it
    double in_band_db = 0;   // what turns a symbol's SNR into that in the bandwidth
    // What the profile allows for. Both are 0 for a single carrier.
    double allowed_delay = 0;
    double allowed_doppler = 0;

    // Of the known symbols: over the whole frame, and where nothing has hit it.
    double error = 0;
    double steady_error = 0;
    double silence = INFINITY; // the input's power just before the preamble
    double distortion = 0;     // the error that follows the signal's own peaks

    // Of a span, whose worst frame gives all the rest.
    double missing_share = 0;
    double span_snr_db = NAN;
    double span_worth_db = NAN; // the steady SNR at which the frames that came would carry as much

    // Against time.
    double spoilt_share = 0; // of the frame, in which the errors stand out
    double burst_power = 0;  // averaged over the frame
    double burst_share = 0;
    double jump_at = NAN; // the share of the frame after which the pilots jump, or the signal stops
    double fade_db = 0;
    double fade_loss = 1;      // how many times the noise counts in the weakest tenth
    double motion = 0;         // the error from the gain's changes between pilots
    double level_variance = 0; // of the input's power, over the square of its mean
    double doppler = 0;

    // Against frequency.
    double narrow_error = 0; // that lies in a part of the band, where the input is no weaker
    double narrow_power = 0; // that stands out of a flat spectrum
    double hum_power = 0;
    double mains_hz = 0;
    double cut_share = 0;    // of a flat spectrum, that is 6 dB down or more
    double ripple_loss = 1;  // how many times the noise counts, since the gain is uneven
    double echo_error = 0;   // from the paths that the receiver does not reach
    double delay_spread = 0; // from the first path to the last, at least
    bool is_room = false;    // those paths are a dense tail
};

// What a waveform hands over to be measured.
struct sounding {
    // The input around the signal's band, from the preamble on, with the carrier at zero.
    std::vector<sample> samples;
    double sps = 1;
    double flat_width = 1; // the share of their rate over which the spectrum was sent flat
    size_t signal_end = 0; // the signal lasts at least to this sample
    size_t own_lag = 0;    // at which the signal repeats itself, as a cyclic prefix does
    double echo_reach = 0; // the latest echo that the receiver undoes, in symbols

    // The input before the preamble, through the same filter.
    std::vector<sample> silence;
    double head_error = 0;

    struct pilot {
        sample gain; // as it came
        float miss;  // its squared distance from the gain that the receiver assumed
    };
    // For each frequency, its pilots in time. There are none if the header is unreadable.
    std::vector<std::vector<pilot>> pilots;
    size_t turns = 1;       // frequencies this many places apart have their pilots together
    double first_pilot = 0; // in samples
    double pilot_step = 1;

    // The known symbols' errors in equal parts of the band, from the lowest, in any unit.
    std::vector<double> errors_by_band;
};

// Each adds its part, and the second builds on the first.
void measure_in_time(const sounding& heard, measurements& seen);
void measure_in_frequency(const sounding& heard, measurements& seen);

} // namespace gr::voronoi::modem
