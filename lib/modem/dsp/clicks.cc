// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/clicks.h"

#include "modem/dsp/filter_bank.h"
#include "modem/dsp/spectrum.h"

#include <Eigen/Dense>

#include <array>
#include <optional>
#include <utility>

namespace gr::voronoi::modem {
namespace {

using wide = std::complex<double>;

// Of the autoregressive model. Twice this lowers the error of a mended sample by only a third.
constexpr int order = 8;
constexpr size_t training_samples = 8192;
// A symbol's noise is taken to be at least this. With less, the splatter of a compressed peak would
// look like a click, and mending that does harm.
constexpr double noise_floor = 2e-3;

// Gaussian errors pass this multiple of their power once in 10^8 samples.
constexpr float threshold = 18;
constexpr int most_in_a_run = 6;
// With more than this share, the model is wrong and the samples are not.
constexpr size_t samples_per_click = 200;

// The row of the inverse covariance: each tap's weight in the error of guessing the centre.
using inverse_row = std::array<sample, 2 * order + 1>;

std::optional<inverse_row> fit_model(const std::vector<sample>& samples, double sps)
{
    const size_t count = std::min(samples.size(), training_samples);
    // Tapered, or the cut ends would fill the empty band.
    std::vector<sample> part(&samples[(samples.size() - count) / 2],
                             &samples[(samples.size() - count) / 2] + count);
    constexpr size_t taper = 64;
    for (size_t i = 0; i < taper; ++i) {
        part[i] *= static_cast<float>(i) / taper;
        part[count - 1 - i] *= static_cast<float>(i) / taper;
    }
    Eigen::Matrix<wide, order + 1, order + 1> covariance;
    for (int lag = 0; lag <= order; ++lag) {
        const wide value =
            inner_product(part.data(), part.data() + lag, count - lag) / static_cast<double>(count);
        covariance.diagonal(-lag).setConstant(value);
        covariance.diagonal(lag).setConstant(std::conj(value));
    }
    covariance.diagonal().array() += noise_floor * sps;
    const Eigen::Matrix<wide, order + 1, 1> whitener =
        covariance.llt().solve(Eigen::Matrix<wide, order + 1, 1>::Unit(0));
    inverse_row row{};
    for (int i = 0; i <= order; ++i) {
        for (int j = 0; j <= order; ++j) {
            row[order + j - i] += sample(whitener[i] * std::conj(whitener[j]) / whitener[0].real());
        }
    }
    return row[order].real() > 0 ? std::optional(row) : std::nullopt;
}

// Finds the fewest samples near `index` that explain the surprise there, and replaces them.
void mend_around(const inverse_row& row,
                 std::vector<sample>& samples,
                 size_t index,
                 std::vector<click>& clicks)
{
    constexpr int width = 2 * order + 1;
    Eigen::Matrix<wide, width, width> inverse = Eigen::Matrix<wide, width, width>::Zero();
    Eigen::Matrix<sample, width, 1> seen;
    correlate(&samples[index - (width - 1)], row.data(), width, width, seen.data());
    const Eigen::Matrix<wide, width, 1> surprise = seen.cast<wide>();
    for (int i = 0; i < width; ++i) {
        for (int j = std::max(0, i - order); j < std::min(width, i + order + 1); ++j) {
            inverse(i, j) = row[order + j - i];
        }
    }
    // The shortest run, and failing that the best of the longest, after which nothing surprises.
    const double limit = threshold * row[order].real();
    Eigen::VectorXcd errors;
    int start = 0;
    for (int length = 1; length <= most_in_a_run; ++length) {
        const auto solver = inverse.topLeftCorner(length, length).llt();
        double most = -1;
        for (int first = order - length - 1; first <= order + 2; ++first) {
            const Eigen::VectorXcd trial = solver.solve(surprise.segment(first, length));
            if (const double explained = surprise.segment(first, length).dot(trial).real();
                explained > most) {
                most = explained;
                errors = trial;
                start = first;
            }
        }
        if ((surprise - inverse.middleCols(start, length) * errors).cwiseAbs2().maxCoeff() <
            limit) {
            break;
        }
    }
    for (int i = 0; i < errors.size(); ++i) {
        const click& found =
            clicks.emplace_back(click{index + start + i - order, sample(errors[i])});
        samples[found.index] -= found.value;
    }
}

} // namespace

std::vector<click> remove_clicks(std::vector<sample>& samples, double sps)
{
    constexpr size_t margin = 4 * size_t{order};
    const auto row = samples.size() > 16 * margin ? fit_model(samples, sps) : std::nullopt;
    if (!row) {
        return {};
    }
    const float limit = threshold * (*row)[order].real();
    std::vector<click> clicks;
    constexpr size_t piece = 1024;
    std::array<sample, piece> surprises;
    for (size_t next = margin;
         next + margin < samples.size() && clicks.size() * samples_per_click < samples.size();) {
        const size_t count = std::min(piece, samples.size() - margin - next);
        correlate(&samples[next - order], row->data(), row->size(), count, surprises.data());
        const auto is_click = [=](sample value) { return std::norm(value) > limit; };
        const sample* found = surprises.data() + count;
        // Counting vectorizes, and most pieces have none.
        if (std::count_if(&std::as_const(surprises)[0], found, is_click) > 0) {
            found = std::find_if(&std::as_const(surprises)[0], found, is_click);
        }
        next += found - surprises.data();
        if (found == surprises.data() + count) {
            continue;
        }
        std::array<sample, order + 1> ahead;
        correlate(&samples[next - order], row->data(), row->size(), ahead.size(), ahead.data());
        next += std::max_element(ahead.begin(), ahead.end(),
                                 [](sample a, sample b) { return std::norm(a) < std::norm(b); }) -
                ahead.begin();
        mend_around(*row, samples, next, clicks);
        next += order + 1;
    }
    return clicks;
}

} // namespace gr::voronoi::modem
