// SPDX-License-Identifier: GPL-3.0-or-later
// What SNR the modem needs, for a sender that chooses its scheme.
#pragma once

#include <gnuradio/voronoi/constellation.h>
#include <gnuradio/voronoi/ladder.h>

namespace gr::voronoi {

//! For a scheme that needs `snr_db` on an ideal link. `grid_pilots` is how many pilots its grid is
//! worth for each real one.
VORONOI_API double modem_snr_db(double snr_db, double grid_pilots = 0);

//! Without building the rung.
VORONOI_API double rung_snr_db(const rung& step, bool on_modem, shaping_goal shaping);

//! What a sender that follows the receiver's reports keeps in hand, since they scatter by as much.
constexpr double reported_snr_margin_db = 0.2;

} // namespace gr::voronoi
