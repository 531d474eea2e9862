// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/recovery.h"

#include "modem/dsp/passes.h"
#include "modem/payload/noisy_block.h"
#include "modem/status/detection.h"

#include <cmath>
#include <cstring>

namespace gr::voronoi::modem::ofdm {
namespace {

// So many prefixes tell the carrier without noise, and a wrong clock has not yet moved four times
// as many.
constexpr double symbols_near_head = 12;
constexpr double doubtful_noise = 0.1;
constexpr double clear_gain_db = 0.2;

// The payload's cells at unit gain, and the noise of each.
struct equalized {
    equalized(cells received, const channel_estimate& channel, const std::vector<float>& cut)
        : values(std::move(received)), noises(values.values.size())
    {
        const float more = 1 + channel.error_share;
        for (size_t symbol = 0; symbol < values.columns; ++symbol) {
            float* __restrict own = parts_of(&values(0, symbol));
            float* __restrict noise = &noises[symbol * values.rows];
            const sample* gains = &channel.gains(0, symbol);
            const float burst = channel.bursts[symbol];
            for (size_t carrier = 0; carrier < values.rows; ++carrier) {
                const float real = gains[carrier].real();
                const float imag = gains[carrier].imag();
                const float power = real * real + imag * imag + 1e-20F;
                const float inverse = 1 / power;
                const float first = own[2 * carrier];
                own[2 * carrier] = (first * real + own[2 * carrier + 1] * imag) * inverse;
                own[2 * carrier + 1] = (own[2 * carrier + 1] * real - first * imag) * inverse;
                const float sum = more * channel.colours[carrier] * channel.usual_noise(power) +
                                  burst + channel.tones[carrier];
                noise[carrier] = std::min(sum * inverse + cut[carrier], float{erasing_noise});
            }
        }
    }

    // The transmitter's I/Q imbalance adds to each carrier the conjugate of the opposite one, which
    // correlates the two.
    void remove_mirror_image()
    {
        const auto for_each_pair = [&](size_t symbol_step, auto visit) {
            for (size_t first = 0; first < noises.size(); first += symbol_step * values.rows) {
                for (size_t low = first, high = first + values.rows - 1; low < high;
                     ++low, --high) {
                    visit(values.values[low], 1 / (1 + noises[low]), values.values[high],
                          1 / (1 + noises[high]));
                }
            }
        };
        std::complex<double> sum;
        double weight = 1e-30;
        // So many cells show it to 47 dB below the signal.
        for_each_pair(noises.size() / 32768 + 1,
                      [&](sample low, float low_share, sample high, float high_share) {
                          sum += product(low, high) * (low_share * high_share);
                          weight += low_share * high_share;
                      });
        const auto image = sample(sum / (2 * weight));
        if (norm_of(image) * weight > 2) {
            for_each_pair(1, [&](sample& low, float low_share, sample& high, float high_share) {
                const sample in_high = product(image, std::conj(low)) * low_share;
                low -= product(image, std::conj(high)) * high_share;
                high -= in_high;
            });
        }
    }

    cells values;
    std::vector<float> noises;
};

// The payload's samples along this course, where the head had put them from `first` on.
std::vector<sample> straightened(const receiver_setup& setup,
                                 const std::vector<sample>& samples,
                                 double first,
                                 size_t symbols,
                                 const course& found)
{
    const size_t symbol = setup.sizes.symbol();
    std::vector<sample> out;
    for (size_t piece = 0; piece <= found.jumps.size(); ++piece) {
        const size_t end = piece < found.jumps.size() ? found.jumps[piece].symbol() : symbols;
        first += piece > 0 ? found.jumps[piece - 1].samples : 0;
        auto own = setup.retimer.run(
            samples, first + found.delay + static_cast<double>(out.size()) * (1 + found.clock),
            1 + found.clock, end * symbol - out.size(), found.frequency);
        own.insert(own.begin(), out.begin(), out.end());
        out = std::move(own);
    }
    double phase = 0;
    for (size_t i = 0; i < found.wander.size(); ++i) {
        turn(&out[i * symbol], symbol, phase, -2 * pi * found.wander[i], &out[i * symbol]);
        phase -= 2 * pi * found.wander[i] * static_cast<double>(symbol);
    }
    return out;
}

// The channel's estimate needs the carrier's phase to go on across each jump.
void join_phases(const section& run, const std::vector<jump>& jumps, cells& received)
{
    for (const jump& place : jumps) {
        sample* rest = received.values.data() + place.symbol() * received.rows;
        turn(rest, (received.columns - place.symbol()) * received.rows,
             -phase_step(run, gains_at_pilots(run, received), place), 0, rest);
    }
}

// A steady path's filters stay, so it counts with what its carriers are worth together.
double usual_noise_of(const channel_estimate& channel, bool fades)
{
    if (fades) {
        return channel.usual_noise(static_cast<float>(channel.power)) / channel.power;
    }
    const cells& gains = channel.gains;
    double nats = 0;
    for (size_t carrier = 0; carrier < gains.rows; ++carrier) {
        float power = 0;
        for (size_t symbol = 0; symbol < gains.columns; ++symbol) {
            power += norm_of(gains(carrier, symbol)) / static_cast<float>(gains.columns);
        }
        nats += std::log1p(power / (channel.colours[carrier] * channel.usual_noise(power)));
    }
    return 1 / std::expm1(nats / static_cast<double>(gains.rows));
}

double payload_start(const layout& frame, const head& read)
{
    return read.frame_start(frame) + static_cast<double>(frame.head);
}

} // namespace

double payload_slack(const numerology& sizes, const layout& frame)
{
    const double clock = std::ceil(most_clock_error * static_cast<double>(frame.length()));
    const size_t rest = sizes.guard / 2 + (frame.has_closing_head ? frame.head : 0);
    return std::max(clock + static_cast<double>(sizes.prefix) + 8,
                    static_cast<double>(std::min(frame.length() / 32, rest)));
}

// Few or faint pilots may lead the tracker astray, so then a steady reading competes with it.
recovery recovery::of(const receiver_setup& setup, const head& read, stretch input)
{
    const layout frame(setup.sizes, *read.header, read.kind.length);
    const double slack = payload_slack(setup.sizes, frame);
    const baseband signal(setup, std::move(input), payload_start(frame, read) - slack,
                          frame.payload_end() - frame.head + 2 * static_cast<size_t>(slack));
    recovery tracked(setup, read, signal, true);
    if (tracked.corrections.jumps.empty() && tracked.usual_noise < doubtful_noise) {
        return tracked;
    }
    recovery steady(setup, read, signal, false);
    const auto worth_db = [](const recovery& one) {
        return effective_snr_db(one.noises.data(), one.noises.size());
    };
    return std::move(worth_db(tracked) > worth_db(steady) + clear_gain_db ? tracked : steady);
}

recovery::recovery(const receiver_setup& setup,
                   const head& read,
                   const baseband& signal,
                   bool is_tracked)
{
    const numerology& sizes = setup.sizes;
    const layout frame(sizes, *read.header, read.kind.length);
    const section& run = frame.payload;
    const double slack = payload_slack(sizes, frame);

    const double wanted = symbols_near_head * (is_tracked ? std::min(1 + 3 * read.noise, 4.0) : 32);
    const size_t near = std::min(static_cast<size_t>(wanted), run.symbols());
    const size_t skipped = read.kind.is_closing ? (run.symbols() - near) * frame.symbol : 0;
    const double rough = frequency_from_prefixes(
        sizes, signal.samples, static_cast<ptrdiff_t>(slack + static_cast<double>(skipped)), near);
    const auto course_from = [&](double first) {
        pilot_reader reader(sizes, run, signal.samples);
        course found = align(reader, is_tracked ? track(reader, slack + first, rough, read.noise)
                                                : hold_steady(reader, slack + first, rough));
        found.delay += first;
        return found;
    };
    corrections = course_from(0);
    if (read.kind.is_closing) { // only the clock tells where the frame began
        corrections = course_from(payload_start(frame, read) * corrections.clock);
    }
    cells received = demodulate(
        sizes, run, straightened(setup, signal.samples, slack, run.symbols(), corrections), 0);
    join_phases(run, corrections.jumps, received);
    channel.emplace(sizes, run, received, read.noise);
    usual_noise = usual_noise_of(*channel, sizes.fades);
    pilots = gains_at_pilots(run, received);

    equalized payload(std::move(received), *channel, signal.cut);
    payload.remove_mirror_image();
    sample* values = payload.values.values.data();
    float* own_noises = payload.noises.data();
    size_t count = 0;
    for (size_t symbol = 0; symbol < run.symbols(); ++symbol) {
        run.for_each_run(symbol, [&](size_t first, size_t size) {
            first += symbol * sizes.carriers;
            std::memmove(values + count, values + first, size * sizeof(sample));
            std::memmove(own_noises + count, own_noises + first, size * sizeof(float));
            count += size;
        });
    }
    symbols.resize(count);
    noises.resize(count);
    for_each_interleaved(count, [&](size_t cell, size_t symbol) {
        std::memcpy(&symbols[symbol], values + cell, sizeof(sample));
        noises[symbol] = own_noises[cell];
    });
    symbols.resize(read.header->payload_symbols);
    noises.resize(symbols.size());
}

} // namespace gr::voronoi::modem::ofdm
