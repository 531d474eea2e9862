// SPDX-License-Identifier: GPL-3.0-or-later
// Schemes by name.
#pragma once

#include <gnuradio/voronoi/scheme.h>

namespace gr::voronoi {

//! What may differ from a named scheme's defaults.
struct scheme_choices {
    //! For each level from the first: a DVB-S2 rate such as "2/3", "0" (frozen) or "1" (uncoded).
    std::optional<std::vector<std::string>> code_rates;
    //! Instead of `code_rates`.
    std::optional<std::vector<component_code::sptr>> codes;

    std::string frame = "normal";
    std::optional<int> iterations; //!< 50 by default, or 100 in a reliable scheme
    arithmetic numbers = arithmetic::fixed_point;

    std::optional<std::vector<int>> planes;
    constellation_options points;
    std::optional<int> ball_radius2;
    double ball_default = scheme_options().ball_default;

    //! For a trellis or a rung. The lowest rungs are QAM, and stay as they are.
    shaping_goal shaping = shaping_goal::power;
};

//! CONSTELLATION-gray, -hybrid, -sp, -reliable or -fading, with "-uncoded" appended for no codes;
//! or a rung of either ladder.
VORONOI_API scheme::sptr make_scheme(const std::string& name, const scheme_choices& choices = {});

//! "hybrid", "gray", "sp", "reliable" and "fading".
VORONOI_API std::vector<std::string> scheme_kinds();

//! The schemes that menus offer, in three groups.
VORONOI_API std::vector<std::string> paper_scheme_names();
VORONOI_API std::vector<std::string> trellis_scheme_names();
VORONOI_API std::vector<std::string> reliable_scheme_names();

//! Every constellation with every kind, and every rung. Some are too small for their kind, and are
//! refused.
VORONOI_API std::vector<std::string> possible_scheme_names();

} // namespace gr::voronoi
