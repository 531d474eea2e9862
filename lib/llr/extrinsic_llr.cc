// SPDX-License-Identifier: GPL-3.0-or-later
// Extrinsic LLRs by the forward-backward algorithm on a label_trellis, with a symbol in each lane.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "llr/extrinsic_llr.cc"
#include <hwy/foreach_target.h>

#include "llr/demodulator.h"
#include "llr/extrinsic_llr.h"
#include "llr/label_trellis.h"
#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

using section = label_trellis::section;

constexpr size_t lanes = hn::MaxLanes(floats());

// Weights are scaled so that the greatest is `top`, and none is more than `depth` nats below it.
// That holds a sure prior and a sure LLR, and no product of two leaves single precision.
constexpr float top = 1e15F;
constexpr float depth = 75;

// A trellis constellation's frame is cut into arcs, which also run over a margin at either end.
constexpr size_t arc_symbols = 192;
constexpr size_t margin_symbols = 48;

// A value for each lane. Its own type lets a std::vector align it.
template <class T>
struct alignas(lanes * sizeof(T)) row {
    T lane[lanes];

    HWY_INLINE auto get() const { return hn::Load(hn::ScalableTag<T>(), lane); }
    HWY_INLINE void set(hn::Vec<hn::ScalableTag<T>> value)
    {
        hn::Store(value, hn::ScalableTag<T>(), lane);
    }
};
using weights = row<float>;

HWY_INLINE void clear(weights* values, size_t count) { std::fill_n(values, count, weights{}); }

HWY_INLINE void normalize(weights* values, size_t count)
{
    const floats d;
    real most = values[0].get();
    for (size_t i = 1; i < count; ++i) {
        most = hn::Max(most, values[i].get());
    }
    const real least = most * hn::Set(d, std::exp(-depth));
    const real scale = hn::Set(d, top) / most;
    for (size_t i = 0; i < count; ++i) {
        values[i].set(hn::Max(values[i].get(), least) * scale);
    }
}

class forward_backward : public extrinsic_demodulator
{
public:
    // Max-log is only for QAM, whose trellis has a single path.
    forward_backward(const labeling& labels, float nats, bool is_max_log = false)
        : d_points(*labels.points()), d_trellis(labels), d_planes(labels.planes()), d_nats(nats),
          d_is_max_log(is_max_log), d_bits(labels.level_bits().back()), d_wraps(d_points.wraps()),
          d_arc(d_points.shapes_whole_frames() ? arc_symbols : 1),
          d_margin(d_points.shapes_whole_frames() ? margin_symbols : 0)
    {
        step next{};
        size_t most_states = 0;
        for (size_t symbol = 0; symbol < d_arc + 2 * d_margin; ++symbol) {
            for (const section& own : d_trellis.sections) {
                next.own = &own;
                d_steps.push_back(next);
                next.axis += own.axes;
                next.bit += own.bits;
                next.state += own.states;
                next.offset += own.offsets.size();
                next.sum += 2 * own.offsets.size() * own.bits;
                most_states = std::max(most_states, own.states);
            }
        }
        d_axes.resize(next.axis);
        d_llrs.resize(next.bit);
        d_forward.resize(next.state);
        d_totals.resize(next.offset);
        d_others.resize(next.offset);
        d_sums.resize(next.sum);
        d_backward.resize(most_states);
        d_earlier.resize(most_states);
    }

    void observe(const observation& seen) override
    {
        d_seen = seen;
        d_nearest.resize(seen.count * d_points.dimension());
        d_points.decide(seen.y, seen.coset, seen.count, d_planes, d_nearest.data());
    }

    void llr(size_t first, size_t end, const float* priors, float* out) override
    {
        d_has_priors = priors != nullptr;
        for (; first < end; first += lanes * d_arc) {
            load(first, priors);
            for (const step& at : d_steps) {
                at.own->axes == 1 ? weigh_points<1>(at) : weigh_points<2>(at);
            }
            run_forward();
            run_backward();
            for (size_t lane = 0; lane < lanes && first + lane * d_arc < end; ++lane) {
                const size_t start = first + lane * d_arc;
                const weights* own = &d_llrs[d_margin * d_bits];
                for (size_t k = 0, count = std::min(d_arc, end - start) * d_bits; k < count; ++k) {
                    out[start * d_bits + k] = own[k].lane[lane];
                }
            }
        }
    }

private:
    // A section of a lane's run, and where its values begin in each array.
    struct step {
        const section* own;
        size_t axis, bit, state, offset, sum;
    };

    struct axis {
        weights y;
        weights noise;
        row<int32_t> nearest;
    };

    // The frame is a ring, which also fills the lanes that are left over.
    void load(size_t first, const float* priors)
    {
        const size_t n = d_points.dimension();
        clear(d_llrs.data(), d_has_priors ? 0 : d_llrs.size());
        for (size_t lane = 0; lane < lanes; ++lane) {
            size_t symbol = first + lane * d_arc + d_margin * (d_seen.count - 1);
            for (size_t along = 0; along < d_arc + 2 * d_margin; ++along, ++symbol) {
                symbol = symbol < d_seen.count ? symbol : symbol % d_seen.count;
                for (size_t i = 0; i < n; ++i) {
                    axis& to = d_axes[along * n + i];
                    to.y.lane[lane] = d_seen.y[symbol * n + i];
                    to.noise.lane[lane] = d_seen.noise_at(symbol * n + i);
                    to.nearest.lane[lane] = d_nearest[symbol * n + i];
                }
                for (size_t k = 0; priors != nullptr && k < d_bits; ++k) {
                    d_llrs[along * d_bits + k].lane[lane] = priors[symbol * d_bits + k];
                }
            }
        }
        for (weights& prior : d_llrs) {
            prior.set(finite_within(floats(), prior.get(), llr_horizon));
        }
    }

    // The places around y along one axis.
    struct window {
        whole start;
        real error; // of y from the start
        real precision;
    };

    // Whole periods of the labels make the window of an erased sample favour none of them.
    HWY_INLINE int width_of(const section& own, const axis& along) const
    {
        const float noise = hn::GetLane(hn::MaxOfLanes(floats(), along.noise.get()));
        const float reach = std::sqrt(d_nats * noise) / static_cast<float>(1 << d_planes);
        const int32_t widest = d_wraps && own.axes == 1 ? std::max(2 * own.side, 16) : own.side;
        return std::min(2 * static_cast<int>(std::min(reach, 1e6F)) + 2, widest);
    }

    HWY_INLINE window window_of(const section& own, const axis& along, int origin, int width) const
    {
        const floats d;
        const ints di;
        const auto spacing = static_cast<float>(1 << d_planes);
        const real error =
            (along.y.get() - hn::ConvertTo(d, along.nearest.get())) * hn::Set(d, 1 / spacing);
        const whole nearest =
            hn::ShiftRightSame(along.nearest.get(), d_planes) - hn::Set(di, origin);
        whole start =
            nearest + hn::BroadcastSignBit(hn::BitCast(di, error)) + hn::Set(di, 1 - width / 2);
        if (!d_wraps) {
            start = hn::Clamp(start, hn::Zero(di), hn::Set(di, own.side - width));
        }
        return {start, error + hn::ConvertTo(d, nearest - start),
                hn::Set(d, spacing * spacing) / along.noise.get()};
    }

    // For each offset, sums likelihood times prior over its points: all, and by each bit's value.
    template <int Axes>
    void weigh_points(const step& at)
    {
        const floats d;
        const ints di;
        const section& own = *at.own;
        const int width = width_of(own, d_axes[at.axis]);
        const size_t count = Axes == 1 ? width : width * width;
        window windows[Axes];
        for (int i = 0; i < Axes; ++i) {
            windows[i] = window_of(own, d_axes[at.axis + i], own.origin[i], width);
        }
        d_labels.resize(std::max(d_labels.size(), count * own.offsets.size()));
        d_metrics.resize(d_labels.size());
        const whole mask = hn::Set(di, d_wraps ? own.side - 1 : -1);
        const weights* priors = &d_llrs[at.bit];
        const int prior_bits = d_has_priors ? own.bits : 0;
        const real nothing = hn::Set(d, -1e30F);
        real best = nothing;
        for (size_t k = 0; k < count; ++k) {
            real metric = hn::Zero(d);
            whole place = hn::Zero(di);
            for (int i = 0; i < Axes; ++i) {
                const auto steps = static_cast<int>(Axes == 1 ? k : i == 0 ? k / width : k % width);
                const real away = windows[i].error - hn::Set(d, static_cast<float>(steps));
                metric = hn::NegMulAdd(away * away, windows[i].precision, metric);
                place = place * hn::Set(di, own.side) +
                        hn::And(windows[i].start + hn::Set(di, steps), mask);
            }
            if (!own.log_prior.empty()) {
                metric += hn::GatherIndex(d, own.log_prior.data(), place);
            }
            for (size_t q = 0; q < own.offsets.size(); ++q) {
                const whole u = hn::And(place - hn::Set(di, own.offsets[q]), mask);
                const whole label = Axes == 1
                                        ? hn::Xor(u, hn::ShiftRight<1>(u))
                                        : hn::GatherIndex(di, &own.labels[own.offsets[q]], place);
                const auto is_point = hn::ShiftRightSame(label, own.bits) == hn::Zero(di);
                real sum = hn::IfThenElse(hn::RebindMask(d, is_point), metric, nothing);
                whole bit = hn::Set(di, 1);
                for (int b = prior_bits; b-- > 0; bit += bit) {
                    sum += hn::IfThenElseZero(hn::RebindMask(d, hn::TestBit(label, bit)),
                                              priors[b].get());
                }
                best = hn::Max(best, sum);
                d_labels[q * count + k].set(label);
                d_metrics[q * count + k].set(sum);
            }
        }
        for (size_t q = 0; q < own.offsets.size(); ++q) {
            d_is_max_log ? sum_by_bit<true>(at, q, count, best)
                         : sum_by_bit<false>(at, q, count, best);
        }
    }

    template <bool IsMaxLog>
    HWY_INLINE void sum_by_bit(const step& at, size_t q, size_t count, real best)
    {
        const auto either = [](real a, real b)
                                HWY_ATTR { return IsMaxLog ? hn::Max(a, b) : a + b; };
        const floats d;
        weights* metrics = &d_metrics[q * count];
        const row<int32_t>* labels = &d_labels[q * count];
        real total = hn::Zero(d);
        for (size_t k = 0; k < count; ++k) {
            const real below = hn::Max(metrics[k].get() - best, hn::Set(d, -depth));
            metrics[k].set(quick_exp(d, below) * hn::Set(d, top));
            total += metrics[k].get();
        }
        d_totals[at.offset + q].set(total);
        const int bits = at.own->bits;
        weights* sums = &d_sums[at.sum + 2 * q * bits];
        for (int b = 0; b < bits; ++b) {
            const whole bit = hn::Set(ints(), 1 << (bits - 1 - b));
            real zeros = hn::Zero(d);
            real ones = hn::Zero(d);
            for (size_t k = 0; k < count; ++k) {
                const auto is_one = hn::RebindMask(d, hn::TestBit(labels[k].get(), bit));
                zeros = either(zeros, hn::IfThenZeroElse(is_one, metrics[k].get()));
                ones = either(ones, hn::IfThenElseZero(is_one, metrics[k].get()));
            }
            (sums++)->set(zeros);
            (sums++)->set(ones);
        }
    }

    // A run may begin and end in any state. A lattice's has only one there.
    void fill_ends(weights* states) const
    {
        for (size_t state = 0; state < d_steps[0].own->states; ++state) {
            states[state].set(hn::Set(floats(), top));
        }
    }

    void run_forward()
    {
        fill_ends(d_forward.data());
        for (const step* at = d_steps.data(); at != &d_steps.back(); ++at) {
            const weights* before = &d_forward[at->state];
            const weights* totals = &d_totals[at->offset];
            weights* after = &d_forward[at[1].state];
            clear(after, at[1].own->states);
            for (const auto [from, to, q] : at->own->branches) {
                after[to].set(hn::MulAdd(before[from].get(), totals[q].get(), after[to].get()));
            }
            normalize(after, at[1].own->states);
        }
    }

    // Leaves the LLRs in place of the priors.
    void run_backward()
    {
        fill_ends(d_backward.data());
        for (auto at = d_steps.rbegin(); at != d_steps.rend(); ++at) {
            const section& own = *at->own;
            const weights* before = &d_forward[at->state];
            const weights* totals = &d_totals[at->offset];
            const weights* after = d_backward.data();
            weights* earlier = d_earlier.data();
            weights* others = &d_others[at->offset]; // what the other sections say of each offset
            clear(earlier, own.states);
            clear(others, own.offsets.size());
            for (const auto [from, to, q] : own.branches) {
                const real later = after[to].get();
                earlier[from].set(hn::MulAdd(later, totals[q].get(), earlier[from].get()));
                others[q].set(hn::MulAdd(later, before[from].get(), others[q].get()));
            }
            normalize(earlier, own.states);
            normalize(others, own.offsets.size());
            d_backward.swap(d_earlier);
            write_llrs(*at, others);
        }
    }

    HWY_INLINE void write_llrs(const step& at, const weights* others)
    {
        const floats d;
        const size_t bits = at.own->bits;
        for (size_t b = 0; b < bits; ++b) {
            real zeros = hn::Set(d, 1e-30F);
            real ones = zeros;
            for (size_t q = 0; q < at.own->offsets.size(); ++q) {
                const weights* sums = &d_sums[at.sum + 2 * (q * bits + b)];
                zeros = hn::MulAdd(others[q].get(), sums[0].get(), zeros);
                ones = hn::MulAdd(others[q].get(), sums[1].get(), ones);
            }
            weights& llr = d_llrs[at.bit + b];
            const real extrinsic = quick_log(d, ones) - quick_log(d, zeros) - llr.get();
            llr.set(hn::Clamp(extrinsic, hn::Set(d, -llr_horizon), hn::Set(d, llr_horizon)));
        }
    }

    const constellation& d_points;
    label_trellis d_trellis;
    int d_planes;
    float d_nats;
    bool d_is_max_log;
    size_t d_bits; // of a symbol
    bool d_wraps;
    size_t d_arc;
    size_t d_margin;
    std::vector<step> d_steps;

    observation d_seen{};
    bool d_has_priors = false;
    std::vector<int32_t> d_nearest;

    std::vector<axis> d_axes;
    std::vector<weights> d_llrs;
    std::vector<weights> d_totals;
    std::vector<weights> d_others;
    std::vector<weights> d_sums; // by step, offset, bit and its value
    std::vector<weights> d_forward;
    std::vector<weights> d_backward;
    std::vector<weights> d_earlier;
    std::vector<row<int32_t>> d_labels; // of one section's points, by offset and place
    std::vector<weights> d_metrics;
};

// The two coordinates of cross QAM do not separate, so its LLRs are those under no priors. Paper
// mode is its (31).
class cross_demodulator : public demodulator
{
public:
    cross_demodulator(const labeling& labels, receiver_mode mode)
        : d_sums(labels, llr_horizon + 3, mode == receiver_mode::paper)
    {
    }

    void llr(const observation& seen, float* out) override
    {
        d_sums.observe(seen);
        d_sums.llr(0, seen.count, nullptr, out);
    }

private:
    forward_backward d_sums;
};

} // namespace

std::unique_ptr<demodulator> make_cross_demodulator(const labeling& labels, receiver_mode mode)
{
    return std::make_unique<cross_demodulator>(labels, mode);
}

std::unique_ptr<extrinsic_demodulator> make_extrinsic_demodulator(const labeling& labels,
                                                                  float nats)
{
    return std::make_unique<forward_backward>(labels, nats);
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
VORONOI_KERNEL(make_cross_demodulator);
VORONOI_KERNEL(make_extrinsic_demodulator);
#endif
