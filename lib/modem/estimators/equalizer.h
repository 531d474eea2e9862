// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/wire/frame_format.h"

namespace gr::voronoi::modem {

// A linear equalizer with taps half a symbol apart, fitted to one frame by least squares.
//
// Every tap that is fitted adds a little noise, so it keeps only as many as pay for themselves
// (by Akaike's final prediction error). On a channel without echoes that is a handful.
// It undoes echoes that are weaker than the direct path and up to about 6 symbols late.
class equalizer
{
public:
    // Half symbols before and after the symbol. Echoes come late, so most taps look back.
    static constexpr size_t past = 36;
    static constexpr size_t future = 11;

    // `half_symbols[past + 2 * p]` is the matched filter's output at position p. `corrections[i]`
    // undoes the carrier at `known[i]`.
    equalizer(const std::vector<sample>& half_symbols,
              const std::vector<known_symbol>& known,
              const std::vector<sample>& corrections);

    // The symbol at `position`, with the carrier still on it.
    sample at(const std::vector<sample>& half_symbols, size_t position) const;

    // How much larger the error is on the payload than on the symbols that it was fitted to.
    double error_inflation() const { return d_error_inflation; }

private:
    size_t d_first = past;
    std::vector<sample> d_taps{1.0F}; // as they stay if the samples allow no fit
    double d_error_inflation = 1;
};

} // namespace gr::voronoi::modem
