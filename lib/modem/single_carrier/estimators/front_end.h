// SPDX-License-Identifier: GPL-3.0-or-later
// What two cheap radios add to the symbols, fitted to the known ones over a whole frame.
//
// The receiver adds a mirror image and DC before the gain is taken off. The transmitter's image and
// carrier leak stand still after it. A tone from anywhere else is followed as the gain is. With no
// carrier offset the two images look alike, and either explanation then serves.
#pragma once

#include "modem/single_carrier/estimators/symbol_clock.h"

namespace gr::voronoi::modem {

class front_end
{
public:
    // `carrier` has been taken off the samples. `mirror` is what their conjugates give at the known
    // symbols, or empty if there is no image. `tones` are the head's, good to 0.004 rad a symbol.
    front_end(const training& frame,
              readings seen,
              const std::vector<sample>& mirror,
              const std::vector<double>& tones,
              sweep carrier,
              symbol_clock clock);

    // Better than the one that it was given, since that was fitted amid these faults.
    symbol_clock clock() const { return d_clock; }

    // The known symbols with every fault taken off, and the gain still on them.
    const std::vector<sample>& cleaned() const { return d_cleaned; }
    const gain_track& track() const { return d_track; }

    // The samples hold this multiple of their conjugates. The caller takes it off.
    sample mirror() const { return d_mirror; }

    // For all the symbols of the frame: before the gain is taken off, and after.
    void remove_received(std::vector<sample>& symbols) const;
    void remove_transmitted(std::vector<sample>& symbols) const;

private:
    struct steady_tone {
        sweep carrier; // along the positions
        std::vector<sample> at_known;
        anchors amplitude;
        std::vector<sample> held_out;
    };

    steady_tone tone_at(const training& frame, double frequency) const;
    void clean(const training& frame, const readings& seen, const std::vector<sample>& mirror);
    void fit_constants(const training& frame, const std::vector<sample>& mirror);
    anchors observe(const training& frame, const steady_tone& tone) const;
    bool look_for_tone(const training& frame, double frequency);
    void follow(const training& frame, steady_tone& tone) const;

    sweep d_carrier;
    symbol_clock d_clock;
    sample d_mirror;
    steady_tone d_dc_shape;
    sample d_dc;
    sample d_image;
    sample d_leak;
    std::vector<steady_tone> d_tones;
    std::vector<sample> d_cleaned;
    gain_track d_track;
};

} // namespace gr::voronoi::modem
