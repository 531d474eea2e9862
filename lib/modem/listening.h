// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/waveform.h"

namespace gr::voronoi::modem {

// A signal that a receiver listens for. One with many samples for each hertz is first moved down by
// `centre` and decimated by `step`, and `form` and `shift` describe it after that.
struct listening {
    std::string profile;
    waveform::sptr form;
    double shift = 0;

    double centre = 0; // cycles for each sample of the input
    double step = 1;
    bool is_image = false; // only a frame with I and Q swapped counts
    std::optional<tuning> tuned = {};
    bool was_found = false; // and not told

    double sps() const { return form->sps() * step; }
    int64_t samples_in(size_t symbols) const
    {
        return std::llround(std::ceil(static_cast<double>(symbols) * sps()));
    }

    // Its positions count the samples of `input`.
    std::unique_ptr<frame_detector> detector(const sample_history& input) const;
};

listening listening_for(const tuning& signal);

// With their images where those are needed: swapping I and Q mirrors the shift.
std::vector<listening> listenings_for(const std::vector<tuning>& signals);

} // namespace gr::voronoi::modem
