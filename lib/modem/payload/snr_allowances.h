// SPDX-License-Identifier: GPL-3.0-or-later
// What SNR a scheme needs, and all that the modem allows on top of that.
#pragma once

#include <gnuradio/voronoi/ladder.h>
#include <gnuradio/voronoi/scheme.h>

namespace gr::voronoi::modem {

double shannon_snr_db(double rate);

struct snr_range {
    double least_db;
    double most_db;
};

// On an ideal link, also where that has not been measured.
snr_range needed_snr(const scheme& scheme);

// From where a short rung loses so many powers of ten fewer blocks than at its own SNR.
double snr_db_for_rarer_loss(const rung& step, double tenfolds);

// For each symbol of a single carrier, synchronization included.
double carrier_snr_db(const rung& step, shaping_goal shaping);

// Above this, noise alone loses next to none of a scheme's frames on the modem.
double safe_snr_db(const scheme& scheme);

} // namespace gr::voronoi::modem
