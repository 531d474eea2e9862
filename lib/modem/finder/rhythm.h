// SPDX-License-Identifier: GPL-3.0-or-later
// The symbols of an unknown signal, from what repeats in it.
#pragma once

#include "modem/finder/bands.h"

#include <gnuradio/voronoi/modem_profile.h>

namespace gr::voronoi::modem {

// Times are in samples, and frequencies in cycles a sample.
struct rhythm {
    profile::signal sends;
    double period;   // of a symbol
    double shortest; // and longest period that fit nearly as well
    double longest;
    double centre;

    // Of OFDM: the symbol without its prefix, and the band's width in carrier spacings.
    double useful = 0;
    double carriers = 0;
};

// The numbers of carrier spacings that a bandwidth may have, the nearest first.
std::vector<double> spacings_near(double carriers);

// That of a single carrier in about this band, and that of OFDM, where they show.
std::vector<rhythm> rhythms_in(const sample_history& input, int64_t from, int64_t to, band where);

} // namespace gr::voronoi::modem
