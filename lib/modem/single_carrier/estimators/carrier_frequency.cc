// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/estimators/carrier_frequency.h"

#include <Eigen/Dense>

namespace gr::voronoi::modem {
namespace {

// What is expected before the pilots are seen: the head's error at a low SNR, and twice a drift of
// 150 Hz/s at 24 ksymbol/s.
constexpr double likely_frequency = 4e-4;
constexpr double likely_chirp = 3e-6;

// Pilots to one reading of the frequency.
constexpr size_t full_window = 32;
constexpr size_t least_window = 8;
// The mean of n random directions is longer than this over sqrt(n) once in 100 times.
constexpr double chance_coherence = 2.15;

// A chirp that is fitted to noise costs a short frame 0.1 dB, so it must be this many deviations.
constexpr double significant_chirp = 3;

} // namespace

tone strongest_tone(const anchors& points, double centre, double limit, int steps)
{
    // The real and the imaginary parts of each term, and then of what a step turns it by.
    Eigen::ArrayX4f parts(points.size(), 4);
    double weight = 1e-30;
    for (Eigen::Index i = 0; i < parts.rows(); ++i) {
        const anchor& point = points[i];
        const sample term =
            product(point.value * point.weight, phasor_at((limit - centre) * point.position));
        const sample rotation = phasor_at(-limit / steps * point.position);
        parts.row(i) << term.real(), term.imag(), rotation.real(), rotation.imag();
        weight += point.weight;
    }

    tone best{centre, 0};
    Eigen::ArrayXf real;
    for (int step = -steps; step <= steps; ++step) {
        real = parts.col(0);
        const sample sum(real.sum(), parts.col(1).sum());
        parts.col(0) = real * parts.col(2) - parts.col(1) * parts.col(3);
        parts.col(1) = real * parts.col(3) + parts.col(1) * parts.col(2);
        if (std::norm(sum) > std::norm(best.gain)) {
            best = {centre + limit * step / steps, sum};
        }
    }
    best.gain /= weight;
    return best;
}

sweep coarse_sweep(const anchors& gains, size_t pilot_period)
{
    const double head_centre = head_length / 2;
    const auto period = static_cast<double>(pilot_period);
    Eigen::Matrix2d precision =
        Eigen::Vector2d(std::pow(likely_frequency, -2), std::pow(likely_chirp, -2)).asDiagonal();
    Eigen::Vector2d evidence = Eigen::Vector2d::Zero();
    Eigen::Vector2d fit = Eigen::Vector2d::Zero();
    // The last pilot may come early, and is left out.
    for (size_t first = head_anchors; first + least_window + 1 < gains.size();
         first += full_window) {
        const size_t count = std::min(full_window, gains.size() - 2 - first);
        std::complex<double> sum;
        double lengths = 1e-30;
        for (size_t i = first; i < first + count; ++i) {
            const sample step = product(gains[i + 1].value, std::conj(gains[i].value));
            sum += step;
            lengths += std::sqrt(std::norm(step));
        }
        const double coherence = std::norm(sum) / (lengths * lengths);
        if (!(coherence * static_cast<double>(count) > chance_coherence * chance_coherence)) {
            continue;
        }
        const Eigen::Vector2d row(
            period,
            period * ((gains[first].position + gains[first + count].position) / 2 - head_centre));
        const double expected = row.dot(fit);
        const double angle = expected + std::arg(sum * std::polar(1.0, -expected));
        const double weight = gains[first + count / 2].weight * 2 * static_cast<double>(count) *
                              coherence / (1.001 - coherence);
        precision += weight * row * row.transpose();
        evidence += weight * angle * row;
        fit = precision.inverse() * evidence;
    }
    return {fit[0] - fit[1] * head_centre, fit[1]};
}

sweep fine_sweep(const anchors& gains, size_t pilot_period, double noise)
{
    // Enough pilots that the noise of their mean never turns it right round.
    const double pilots = std::clamp(16 * noise, 1.0, 10.0);
    const auto means = smooth(gains, 1 / (pilots * pilots * static_cast<double>(pilot_period))).all;
    const double span = gains.back().position;
    Eigen::Matrix3d precision = 1e-9 * Eigen::Matrix3d::Identity();
    Eigen::Vector3d evidence = Eigen::Vector3d::Zero();
    double phase = 0;
    for (size_t i = 0; i < gains.size(); ++i) {
        phase += i > 0 ? std::arg(product(means[i], std::conj(means[i - 1]))) : 0;
        const float rest =
            product(gains[i].value, std::conj(means[i])).imag() / (std::norm(means[i]) + 1e-20F);
        const double time = gains[i].position / span;
        const Eigen::Vector3d row(1, time, time * time / 2);
        precision += gains[i].weight * row * row.transpose();
        evidence += gains[i].weight * (phase + std::clamp(rest, -2.0F, 2.0F)) * row;
    }
    const Eigen::Matrix3d spread = precision.inverse();
    const Eigen::Vector3d fit = spread * evidence;
    if (fit[2] * fit[2] > significant_chirp * significant_chirp * spread(2, 2) * noise / 2) {
        return {fit[1] / span, fit[2] / (span * span)};
    }
    const double slope = (precision.topLeftCorner<2, 2>().inverse() * evidence.head<2>())[1];
    return {std::isfinite(slope) ? slope / span : 0, 0};
}

void rotate(anchors& points, sweep carrier)
{
    for (anchor& point : points) {
        point.value = product(point.value, phasor_at(carrier.phase_at(point.position)));
    }
}

} // namespace gr::voronoi::modem
