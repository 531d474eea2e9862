// SPDX-License-Identifier: GPL-3.0-or-later
// What the ladder's rungs and the schemes CONSTELLATION-reliable share.
#pragma once

#include <gnuradio/voronoi/labeling.h>

#include <algorithm>
#include <numeric>

namespace gr::voronoi {

// Few frames need more than 50, but those few are the frame error rate.
constexpr int reliable_iterations = 100;

// A level for each of the three lowest planes, or for as many as there are.
inline labeling::sptr plane_by_plane_labels(const constellation::sptr& points)
{
    std::vector<int> planes(std::min(points->max_planes(), 3));
    std::iota(planes.begin(), planes.end(), 1);
    return labeling::hybrid(points, planes);
}

} // namespace gr::voronoi
