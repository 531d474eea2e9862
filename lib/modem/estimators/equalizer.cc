// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimators/equalizer.h"

#include <Eigen/Cholesky>
#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>

namespace gr::voronoi::modem {
namespace {

using wide = std::complex<double>;

constexpr size_t max_taps = equalizer::past + 1 + equalizer::future;

// Half-spaced samples of a band-limited signal are nearly dependent. This keeps the fit regular.
constexpr double ridge = 3e-5;
constexpr double least_load = 1e-20; // for silence

// The taps from the centre outwards, so that the first few of them are always a contiguous run.
std::array<size_t, max_taps> tap_order()
{
    std::array<size_t, max_taps> order{};
    std::iota(order.begin(), order.end(), 0);
    const auto distance = [](size_t tap) {
        return tap < equalizer::past ? equalizer::past - tap : 3 * (tap - equalizer::past);
    };
    std::stable_sort(order.begin(), order.end(),
                     [&](size_t a, size_t b) { return distance(a) < distance(b); });
    return order;
}

// The sum of conj(a) * b, in runs short enough for single precision.
wide inner_product(const std::vector<sample>& a, const std::vector<sample>& b)
{
    constexpr size_t run = 2048;
    wide sum;
    for (size_t start = 0; start < a.size(); start += run) {
        sample part;
        volk_32fc_x2_conjugate_dot_prod_32fc(
            &part, &b[start], &a[start], static_cast<unsigned>(std::min(run, a.size() - start)));
        sum += wide(part);
    }
    return sum;
}

// The lower half of the columns' Gram matrix, whose (i, j) entry is <i, j>, with the ridge.
Eigen::MatrixXcd gram_matrix(const std::vector<std::vector<sample>>& columns)
{
    Eigen::MatrixXcd gram = Eigen::MatrixXcd::Zero(max_taps, max_taps);
    for (size_t i = 0; i < max_taps; ++i) {
        for (size_t j = 0; j <= i; ++j) {
            gram(i, j) = inner_product(columns[i], columns[j]);
        }
    }
    gram.diagonal().array() += ridge * gram(0, 0).real() + least_load;
    return gram;
}

} // namespace

equalizer::equalizer(const std::vector<sample>& half_symbols,
                     const std::vector<known_symbol>& known,
                     const std::vector<sample>& corrections)
{
    static const auto order = tap_order();
    std::vector<std::vector<sample>> columns(max_taps, std::vector<sample>(known.size()));
    std::vector<sample> wanted(known.size());
    for (size_t i = 0; i < known.size(); ++i) {
        for (size_t tap = 0; tap < max_taps; ++tap) {
            columns[tap][i] =
                product(half_symbols[2 * known[i].position + order[tap]], corrections[i]);
        }
        wanted[i] = known[i].value;
    }
    const Eigen::LLT<Eigen::MatrixXcd> cholesky(gram_matrix(columns));
    if (cholesky.info() != Eigen::Success) {
        return;
    }
    // After the forward substitution, each entry is what one further tap explains.
    Eigen::VectorXcd explained(max_taps);
    for (size_t tap = 0; tap < max_taps; ++tap) {
        explained[tap] = inner_product(columns[tap], wanted);
    }
    cholesky.matrixL().solveInPlace(explained);

    const auto count = static_cast<double>(known.size());
    double residual = count;
    double least = std::numeric_limits<double>::infinity();
    size_t used = 1;
    for (size_t taps = 1; taps <= max_taps; ++taps) {
        residual -= std::norm(explained[taps - 1]);
        const double error_inflation =
            (count + static_cast<double>(taps)) / (count - static_cast<double>(taps));
        if (residual * error_inflation < least) {
            least = residual * error_inflation;
            used = taps;
            d_error_inflation = error_inflation;
        }
    }

    const Eigen::VectorXcd weights = cholesky.matrixLLT()
                                         .topLeftCorner(used, used)
                                         .triangularView<Eigen::Lower>()
                                         .adjoint()
                                         .solve(explained.head(used));
    d_first = *std::min_element(order.begin(), order.begin() + static_cast<ptrdiff_t>(used));
    d_taps.resize(used);
    for (size_t i = 0; i < used; ++i) {
        d_taps[order[i] - d_first] = sample(weights[i]);
    }
}

sample equalizer::at(const std::vector<sample>& half_symbols, size_t position) const
{
    sample result;
    volk_32fc_x2_dot_prod_32fc(&result, &half_symbols[2 * position + d_first], d_taps.data(),
                               static_cast<unsigned>(d_taps.size()));
    return result;
}

} // namespace gr::voronoi::modem
