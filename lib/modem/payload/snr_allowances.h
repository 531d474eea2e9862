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

// From where a rung serves packets of several blocks as well as a long one does.
double snr_db_for_packets(const rung& step);

// Above this, noise alone loses next to none of a scheme's frames on the modem.
double safe_snr_db(const scheme& scheme);

} // namespace gr::voronoi::modem
