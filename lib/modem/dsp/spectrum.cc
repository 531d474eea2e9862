// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/spectrum.h"

#include <Eigen/Core>
#include <volk/volk.h>

namespace gr::voronoi::modem {

std::complex<double> inner_product(const sample* a, const sample* b, size_t count)
{
    constexpr size_t run = 2048; // short enough for single precision
    std::complex<double> sum;
    for (size_t start = 0; start < count; start += run) {
        sample part;
        volk_32fc_x2_conjugate_dot_prod_32fc(&part, b + start, a + start,
                                             static_cast<unsigned>(std::min(run, count - start)));
        sum += std::complex<double>(part);
    }
    return sum;
}

std::vector<float> energies_of(const std::vector<sample>& values, size_t piece)
{
    const auto rows = static_cast<Eigen::Index>(2 * piece);
    const auto count = static_cast<Eigen::Index>(values.size() / piece);
    std::vector<float> energies(count);
    Eigen::RowVectorXf::Map(energies.data(), count) =
        Eigen::MatrixXf::Map(parts_of(values.data()), rows, count).colwise().squaredNorm();
    return energies;
}

} // namespace gr::voronoi::modem
