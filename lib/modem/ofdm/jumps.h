// SPDX-License-Identifier: GPL-3.0-or-later
// Finds a signal again after samples were inserted or dropped, or its tuning stepped.
#pragma once

#include "modem/ofdm/pilot_reader.h"

#include <optional>

namespace gr::voronoi::modem::ofdm {

// The symbols from `first_lost` to before `first_whole` fit neither side.
struct jump {
    size_t symbol() const { return (first_lost + first_whole) / 2; }

    size_t first_lost = 0;
    size_t first_whole = 0;
    double samples = 0;   // inserted
    double frequency = 0; // the step, in cycles a sample
};

struct trouble {
    size_t first_round; // whose pilots missed by more than usual
    size_t end_round;   // of those that have been read
    size_t settled;     // the first symbol after the last jump
    double usual_miss;
};

struct sighting {
    lock next;
    jump place;      // its samples are zero unless they surely moved, and it has no frequency yet
    bool has_turned; // the carrier's phase has
    double miss;
};

// Looks at the rounds behind the trouble. `pilots` were read under the `old` lock.
std::optional<sighting>
find_again(pilot_reader& reader, const cells& pilots, const lock& old, const trouble& doubt);

// By how much the carrier's phase steps at a jump, in pilots that have no clock error.
double phase_step(const section& run, const cells& pilots, const jump& place);

} // namespace gr::voronoi::modem::ofdm
