// SPDX-License-Identifier: GPL-3.0-or-later
// A section's pilots under any guess at its timing and its carrier.
#pragma once

#include "modem/dsp/fft.h"
#include "modem/ofdm/best_fit.h"
#include "modem/ofdm/cells.h"

namespace gr::voronoi::modem::ofdm {

// Where the symbols are taken to lie, but for the clock's error, and how their carrier turns.
struct lock {
    double phase_at(size_t symbol) const { return phase + speed * static_cast<double>(symbol); }

    // The phase goes on from the start of this symbol.
    void set_speed(double next, size_t symbol)
    {
        phase += (speed - next) * (static_cast<double>(symbol) - 0.5);
        speed = next;
    }

    double time;  // of the first symbol
    double speed; // radians a symbol
    double phase = 0;
};

// Pilots against earlier ones of the same teeth, which needs no estimate of the channel.
struct comparison {
    void add(sample later, sample earlier)
    {
        sum += product(later, std::conj(earlier));
        energy += (norm_of(later) + norm_of(earlier)) / 2;
        ++count;
    }

    double level() const { return energy / count; }
    // Half the power of their difference, without their common turn.
    double miss() const { return (energy - std::abs(sum)) / count; }
    double likeness() const { return std::abs(sum) / energy; }

    wide sum;
    double energy = 1e-30;
    double count = 1e-30;
};

class pilot_reader
{
public:
    pilot_reader(const numerology& given, const section& part, const std::vector<sample>& input);

    // Of the symbols from `first` to before `end`, into a matrix like that of gains_at_pilots. The
    // transform's window follows the clock, but the pilots' phases keep its error.
    void read(const lock& by, size_t first, size_t end, cells& pilots);

    // Each of these rounds but the first, against the one before.
    comparison compare(const cells& pilots, size_t first, size_t end) const;

    // A pilot with the clock's error of the round `as_in`.
    sample pilot(const cells& pilots, size_t round, size_t tooth, size_t as_in) const;

    void set_clock(double error);
    double clock() const { return d_clock; }
    double drift_at(size_t symbol) const
    {
        return d_clock * static_cast<double>(symbol * sizes.symbol());
    }

    // Both in cycles a sample.
    double frequency_of(size_t tooth) const { return sizes.frequency_of(run.tooth_at(tooth)); }
    double tooth_spacing() const { return frequency_of(1) - frequency_of(0); }

    const numerology& sizes;
    const section& run;
    const std::vector<sample>& samples;

private:
    std::vector<sample> d_known;
    fft d_transform;
    double d_clock = 0;
    std::vector<sample> d_clock_turns; // that undo a round's error on each tooth
};

} // namespace gr::voronoi::modem::ofdm
