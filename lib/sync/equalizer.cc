#include "sync/equalizer.h"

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

// The lower Cholesky factor of the columns' Gram matrix, whose (i, j) entry is <i, j>.
std::vector<std::vector<wide>> cholesky(const std::vector<std::vector<sample>>& columns)
{
    const double load = ridge * inner_product(columns[0], columns[0]).real() + 1e-20;
    std::vector<std::vector<wide>> factor(columns.size());
    for (size_t i = 0; i < columns.size(); ++i) {
        for (size_t j = 0; j <= i; ++j) {
            wide value = inner_product(columns[i], columns[j]);
            for (size_t k = 0; k < j; ++k) {
                value -= factor[i][k] * std::conj(factor[j][k]);
            }
            factor[i].push_back(j < i ? value / factor[j][j].real()
                                      : std::sqrt(std::max(value.real(), 0.0) + load));
        }
    }
    return factor;
}

} // namespace

equalizer::equalizer(const std::vector<sample>& halves,
                     const std::vector<known_symbol>& known,
                     const std::vector<sample>& corrections)
{
    // With the wanted values as a last column, the factor's last row holds the share of them that
    // each further tap explains.
    static const auto order = tap_order();
    std::vector<std::vector<sample>> columns(max_taps + 1, std::vector<sample>(known.size()));
    for (size_t i = 0; i < known.size(); ++i) {
        for (size_t tap = 0; tap < max_taps; ++tap) {
            columns[tap][i] = product(halves[2 * known[i].position + order[tap]], corrections[i]);
        }
        columns[max_taps][i] = known[i].value;
    }
    const auto factor = cholesky(columns);
    const auto& explained = factor[max_taps];

    const auto count = static_cast<double>(known.size());
    double residual = count;
    double least = std::numeric_limits<double>::infinity();
    size_t used = 1;
    for (size_t taps = 1; taps <= max_taps; ++taps) {
        residual -= std::norm(explained[taps - 1]);
        const double optimism =
            (count + static_cast<double>(taps)) / (count - static_cast<double>(taps));
        if (residual * optimism < least) {
            least = residual * optimism;
            used = taps;
            d_optimism = optimism;
        }
    }

    std::vector<wide> weights(used);
    for (size_t i = used; i-- > 0;) {
        wide value = std::conj(explained[i]);
        for (size_t k = i + 1; k < used; ++k) {
            value -= std::conj(factor[k][i]) * weights[k];
        }
        weights[i] = value / factor[i][i].real();
    }
    d_first = *std::min_element(order.begin(), order.begin() + static_cast<ptrdiff_t>(used));
    d_taps.resize(used);
    for (size_t i = 0; i < used; ++i) {
        d_taps[order[i] - d_first] = sample(weights[i]);
    }
}

sample equalizer::at(const std::vector<sample>& halves, size_t position) const
{
    sample result;
    volk_32fc_x2_dot_prod_32fc(&result, &halves[2 * position + d_first], d_taps.data(),
                               static_cast<unsigned>(d_taps.size()));
    return result;
}

} // namespace gr::voronoi::modem
