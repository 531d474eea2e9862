// SPDX-License-Identifier: GPL-3.0-or-later
// LLRs of a set partition's level: one pass through the coset trellis gives the distance to every
// coset, or its likelihood, for a vector of symbols at once. The distances are those to the points
// of the paper's (39), and give its (40).
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "llr/coset_llr.cc"
#include <hwy/foreach_target.h>

#include "llr/coordinate_chunk.h"
#include "llr/coset_trellis.h"
#include "simd/ops-inl.h"

#include <hwy/aligned_allocator.h>

#include <bitset>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

constexpr size_t lanes = hn::MaxLanes(floats());

// Squared distances over the noise power, of which the least counts.
struct max_log {
    static HWY_INLINE real impossible() { return hn::Set(floats(), 1e30F); }
    static HWY_INLINE real of_cost(real cost) { return cost; }
    static HWY_INLINE real either(real a, real b) { return hn::Min(a, b); }
    static HWY_INLINE real both(real a, real b) { return a + b; }
    static HWY_INLINE real llr(real zero, real one) { return zero - one; }
};

// Likelihoods, which add. The floor keeps them normal numbers and caps LLRs near 40.
struct summed {
    // Where all cosets together are less likely than this, the floor would show in the LLRs.
    static constexpr float faint = 1e-5F;

    static HWY_INLINE real impossible() { return hn::Zero(floats()); }
    static HWY_INLINE real of_cost(real cost)
    {
        return quick_exp(floats(), hn::Neg(hn::Min(cost, hn::Set(floats(), 41))));
    }
    static HWY_INLINE real either(real a, real b) { return a + b; }
    static HWY_INLINE real both(real a, real b)
    {
        return hn::Max(a * b, hn::Set(floats(), 1e-19F));
    }
    static HWY_INLINE real llr(real zero, real one)
    {
        return quick_log(floats(), one) - quick_log(floats(), zero);
    }
};

// The same sums as costs: slower, but with no floor.
struct summed_costs : max_log {
    static HWY_INLINE real either(real a, real b)
    {
        const floats d;
        const real ratio = summed::of_cost(hn::Abs(a - b));
        return hn::Min(a, b) - quick_log(d, hn::Set(d, 1) + ratio);
    }
};

template <class Usual>
class coset_demodulator : public demodulator
{
public:
    coset_demodulator(const labeling& labels, size_t level)
        : d_chunk(*labels.points()), d_trellis(*labels.step(level), labels.planes()),
          d_bits(labels.step(level)->bits()), d_period(1 << labels.planes()),
          d_states(hwy::AllocateAligned<float>(2 * d_trellis.most_states * lanes)),
          d_residues(hwy::AllocateAligned<float>(d_period * lanes))
    {
    }

    void llr(const observation& seen, float* out) override
    {
        for (size_t first = 0; first < seen.count; first += d_chunk.symbols) {
            const size_t count = d_chunk.load(seen, first);
            for (size_t symbol = 0; symbol < count; symbol += lanes) {
                demodulate(symbol, std::min(lanes, count - symbol), seen,
                           out + (first + symbol) * d_bits);
            }
        }
    }

private:
    void demodulate(size_t symbol, size_t count, const observation& seen, float* out)
    {
        float* cosets = weigh_cosets<Usual>(symbol, seen);
        write_llrs<Usual>(cosets, out, [&](size_t lane) { return lane < count; });
        if constexpr (std::is_same_v<Usual, summed>) {
            std::bitset<lanes> is_faint;
            for (size_t lane = 0; lane < count; ++lane) {
                is_faint[lane] = cosets[lane] < summed::faint;
            }
            if (is_faint.any()) {
                write_llrs<summed_costs>(weigh_cosets<summed_costs>(symbol, seen), out,
                                         [&](size_t lane) { return is_faint.test(lane); });
            }
        }
    }

    template <class T>
    HWY_INLINE real across_symbols(const std::vector<T>& values, size_t first) const
    {
        HWY_ALIGN float gathered[lanes];
        for (size_t lane = 0; lane < lanes; ++lane) {
            gathered[lane] = static_cast<float>(values[first + lane * d_trellis.sections.size()]);
        }
        return hn::Load(floats(), gathered);
    }

    // The metric of one coordinate for each residue, relative to the nearest point of any.
    template <class Metric>
    void weigh_residues(size_t index, const observation& seen)
    {
        const floats d;
        const real coset = across_symbols(d_chunk.coset, index);
        const real y = across_symbols(d_chunk.y, index) - coset;
        const real low = across_symbols(d_chunk.low, index) - coset;
        const real high = across_symbols(d_chunk.high, index) - coset;
        const real nearest = hn::Clamp(round_to_integer(d, y), low, high);
        const real twice_error = (y - nearest) + (y - nearest);
        const real period = hn::Set(d, static_cast<float>(d_period));
        const real precision = seen.varying_noise == nullptr
                                   ? hn::Set(d, 1 / seen.noise)
                                   : hn::Set(d, 1) / across_symbols(d_chunk.noise, index);
        const int periods = 1 + reach(seen.noise, 128) / d_period;
        for (int residue = 0; residue < d_period; ++residue) {
            const real away = hn::Set(d, static_cast<float>(residue)) - nearest;
            const real central = away - period * round_to_integer(d, away / period);
            real metric = Metric::impossible();
            for (int shift = -periods; shift <= periods; ++shift) {
                const real step = central + hn::Set(d, static_cast<float>(shift * d_period));
                const real cost = step * (step - twice_error) * precision;
                const auto outside = hn::Or(nearest + step<low, nearest + step> high);
                metric =
                    hn::IfThenElse(outside, metric, Metric::either(metric, Metric::of_cost(cost)));
            }
            hn::Store(metric, d, &d_residues[residue * lanes]);
        }
    }

    template <class Metric>
    float* weigh_cosets(size_t symbol, const observation& seen)
    {
        const floats d;
        const size_t n = d_trellis.sections.size();
        float* current = d_states.get();
        float* next = current + d_trellis.most_states * lanes;
        hn::Store(Metric::of_cost(hn::Zero(d)), d, current);
        for (size_t i = n; i-- > 0;) {
            weigh_residues<Metric>(symbol * n + i, seen);
            for (size_t state = 0; state < d_trellis.sections[i].states; ++state) {
                hn::Store(Metric::impossible(), d, next + state * lanes);
            }
            for (const auto& [from, to, residue] : d_trellis.sections[i].branches) {
                const real path = Metric::both(hn::Load(d, current + from * lanes),
                                               hn::Load(d, &d_residues[residue * lanes]));
                hn::Store(Metric::either(hn::Load(d, next + to * lanes), path), d,
                          next + to * lanes);
            }
            std::swap(current, next);
        }
        return current;
    }

    // The highest label bit splits the cosets in halves, which are then folded for the next.
    // That leaves the metric of all cosets together in the first.
    template <class Metric, class Choice>
    void write_llrs(float* cosets, float* out, Choice is_wanted) const
    {
        const floats d;
        for (int bit = 0; bit < d_bits; ++bit) {
            const size_t half = lanes << (d_bits - 1 - bit);
            real zero = Metric::impossible();
            real one = Metric::impossible();
            for (size_t i = 0; i < half; i += lanes) {
                const real with_zero = hn::Load(d, cosets + i);
                const real with_one = hn::Load(d, cosets + half + i);
                zero = Metric::either(zero, with_zero);
                one = Metric::either(one, with_one);
                hn::Store(Metric::either(with_zero, with_one), d, cosets + i);
            }
            HWY_ALIGN float values[lanes];
            hn::Store(Metric::llr(zero, one), d, values);
            for (size_t lane = 0; lane < lanes; ++lane) {
                if (is_wanted(lane)) {
                    out[lane * d_bits + bit] = values[lane];
                }
            }
        }
    }

    coordinate_chunk d_chunk;
    coset_trellis d_trellis;
    int d_bits;
    int d_period;
    hwy::AlignedFreeUniquePtr<float[]> d_states;
    hwy::AlignedFreeUniquePtr<float[]> d_residues;
};

} // namespace

std::unique_ptr<demodulator>
make_coset_demodulator(const labeling& labels, size_t level, receiver_mode mode)
{
    if (mode == receiver_mode::paper) {
        return std::make_unique<coset_demodulator<max_log>>(labels, level);
    }
    return std::make_unique<coset_demodulator<summed>>(labels, level);
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
VORONOI_KERNEL(make_coset_demodulator);
#endif
