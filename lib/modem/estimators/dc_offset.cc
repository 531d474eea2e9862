// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimators/dc_offset.h"

namespace gr::voronoi::modem {

dc_tone remove_dc(const std::vector<known_symbol>& known,
                  std::vector<sample>& values,
                  const carrier_track& track,
                  double step)
{
    using wide = std::complex<double>;
    dc_tone tone{step, 1};
    std::vector<wide> shape(known.size());
    wide match;
    double weight = 1e-30;
    for (size_t i = 0; i < known.size(); ++i) {
        shape[i] = tone.at(known[i].position);
        const wide corrected = shape[i] * wide(track.held_out[i]);
        match += wide(values[i] * track.held_out[i] - known[i].value) * std::conj(corrected);
        weight += std::norm(corrected);
    }
    tone.amplitude = match / weight;
    for (size_t i = 0; i < known.size(); ++i) {
        values[i] -= sample(tone.amplitude * shape[i]);
    }
    return tone;
}

} // namespace gr::voronoi::modem
