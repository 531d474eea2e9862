#pragma once

#include "sync/frame_format.h"

namespace gr::voronoi::modem {

// A linear equalizer with taps half a symbol apart, fitted to one frame by least squares.
//
// Every tap that is fitted adds a little noise, so it keeps only as many as pay for themselves
// (by Akaike's final prediction error). On a channel without echoes that is a handful.
class equalizer
{
public:
    // Half symbols before and after the symbol. Echoes come late, so most taps look back.
    static constexpr size_t past = 36;
    static constexpr size_t future = 11;

    // `halves[past + 2 * p]` is the matched filter's output at position p. `corrections[i]` undoes
    // the carrier at `known[i]`.
    equalizer(const std::vector<sample>& halves,
              const std::vector<known_symbol>& known,
              const std::vector<sample>& corrections);

    // The symbol at `position`, with the carrier still on it.
    sample at(const std::vector<sample>& halves, size_t position) const;

    // How much larger the error is on the payload than on the symbols that it was fitted to.
    double optimism() const { return d_optimism; }

private:
    size_t d_first = past;
    std::vector<sample> d_taps;
    double d_optimism = 1;
};

} // namespace gr::voronoi::modem
