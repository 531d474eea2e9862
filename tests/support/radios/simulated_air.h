// SPDX-License-Identifier: GPL-3.0-or-later
// A simulated radio's clock and its two streams. A file of samples stands for the air.
#pragma once

#include "radio_models.h"

#include <algorithm>
#include <chrono>
#include <complex>
#include <deque>
#include <fstream>
#include <random>
#include <thread>
#include <utility>

namespace simulated {

using sample = std::complex<float>;

// The host's time in seconds. Virtual time passes only by waiting, and at once.
struct host_clock {
    bool is_virtual = false;
    double virtual_now = 0;

    double now() const
    {
        const auto real = std::chrono::steady_clock::now().time_since_epoch();
        return is_virtual ? virtual_now : std::chrono::duration<double>(real).count();
    }

    void wait(double seconds)
    {
        if (is_virtual) {
            virtual_now += seconds;
        } else {
            std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
        }
    }
};

inline sample convert(sample value)
{
    const auto part = [](float x) {
        return std::clamp(std::round(x * 2048), -2048.F, 2047.F) / 2048;
    };
    return {part(value.real()), part(value.imag())};
}

// An amplifier and a mixer.
class front_end
{
public:
    front_end(double gain_db, double turns_per_sample, size_t position)
    {
        const double turns = std::fmod(turns_per_sample, 1);
        d_step = std::polar(1.0, 2 * M_PI * turns);
        d_gain = std::polar(std::pow(10, gain_db / 20), 2 * M_PI * turns * position);
    }

    sample operator()(sample value)
    {
        return value * sample(std::exchange(d_gain, d_gain * d_step));
    }

private:
    std::complex<double> d_step;
    std::complex<double> d_gain;
};

// What the settings come to.
struct radio_state {
    double rate;
    double turns; // of the carrier in a sample of the file, which has the nominal rate
    double gain_db;
};

// It sends in real time from a queue, and loses that queue when it stops.
//
// A frame fades in and out, so a loud sample with a zero or nothing behind it is a gap in one.
class transmitter
{
public:
    size_t gaps = 0;
    size_t underflows = 0;
    size_t deepest = 0;
    size_t bursts = 0;          // that were marked as ended
    std::vector<double> starts; // when each run of samples that are not zero reaches the air

    // Without an `air`, it only counts.
    transmitter(const model& radio, radio_state state, const std::string& air, size_t stall_after)
        : d_block(radio.whole_blocks ? radio.block : 1), d_capacity(radio.queue), d_state(state),
          d_stall_after(stall_after), d_front_end(state.gain_db, state.turns, 0)
    {
        if (!air.empty()) {
            d_air.open(air, std::ios::binary | std::ios::app);
        }
    }

    double rate() const { return d_state.rate; }
    size_t room() const { return d_capacity - d_ready - d_unready; }
    size_t played() const { return d_played; }
    bool has_stalled() const { return d_played >= d_stall_after; }

    // Sends what is due by the clock, which starts with the first samples.
    void play(double now)
    {
        if (d_played + d_ready == 0) {
            d_started = now;
        }
        const auto due = static_cast<size_t>((now - d_started) * d_state.rate);
        const size_t count = std::max(std::min(due, d_stall_after), d_played) - d_played;
        const size_t sent = std::min(count, d_ready);
        if (sent < count && !d_is_dry) {
            ++underflows;
            gaps += is_loud(d_last_ready);
            d_is_dry = true;
        }
        d_ready -= sent;
        d_played += count;
        if (d_air.is_open()) {
            radiate(sent, count);
        }
    }

    // It may now run empty, and sends what it has of a block.
    void end_burst()
    {
        d_ready += std::exchange(d_unready, 0);
        gaps += is_loud(d_last);
        d_is_dry = true;
        ++bursts;
    }

    void take(const sample* samples, size_t count)
    {
        // Most blocks have no edge, which a count shows much faster than a search.
        const size_t searched =
            zeros_in(samples, count) == (is_zero(d_last) ? count : 0) ? 0 : count;
        for (size_t i = 0; i < searched; d_last = samples[i++]) {
            if (is_zero(samples[i]) != is_zero(d_last)) {
                note_edge(d_last, d_played + d_ready + d_unready + i);
            }
        }
        d_last = count > 0 ? samples[count - 1] : d_last;
        const size_t rest = (d_unready + count) % d_block;
        if (rest < count) {
            d_last_ready = samples[count - rest - 1];
            d_is_dry = false;
        }
        d_ready += d_unready + count - rest;
        d_unready = rest;
        deepest = std::max(deepest, d_ready);
        if (d_air.is_open()) {
            d_unsent.insert(d_unsent.end(), samples, samples + count);
        }
    }

private:
    static bool is_zero(sample value) { return value.real() == 0 && value.imag() == 0; }
    static bool is_loud(sample value) { return std::abs(value) > 0.02F; }

    static size_t zeros_in(const sample* samples, size_t count)
    {
        const auto* parts = reinterpret_cast<const float*>(samples);
        int zeros = 0;
        for (size_t i = 0; i < count; ++i) {
            zeros += static_cast<int>(std::abs(parts[2 * i]) + std::abs(parts[2 * i + 1]) == 0);
        }
        return zeros;
    }

    void note_edge(sample before, size_t position)
    {
        if (is_zero(before)) {
            starts.push_back(d_started + static_cast<double>(position) / d_state.rate);
        }
        gaps += is_loud(before);
    }

    void radiate(size_t sent, size_t count)
    {
        std::vector<sample> waves(count);
        for (size_t i = 0; i < count; ++i) {
            waves[i] = d_front_end(i < sent ? convert(d_unsent[i]) : sample());
        }
        d_unsent.erase(d_unsent.begin(), d_unsent.begin() + static_cast<std::ptrdiff_t>(sent));
        d_air.write(reinterpret_cast<const char*>(waves.data()),
                    static_cast<std::streamsize>(count * sizeof(sample)));
        d_air.flush();
    }

    size_t d_block;
    size_t d_capacity;
    radio_state d_state;
    size_t d_stall_after;
    front_end d_front_end;
    std::ofstream d_air;
    std::deque<sample> d_unsent;
    double d_started = 0;
    size_t d_played = 0;
    size_t d_ready = 0;
    size_t d_unready = 0; // short of a whole block
    bool d_is_dry = false;
    sample d_last;
    sample d_last_ready;
};

// It follows the file, with noise and a DC offset.
class receiver
{
public:
    size_t position = 0;

    receiver(radio_state state, const std::string& air, bool removes_dc)
        : d_state(state), d_offset(removes_dc ? sample() : sample(0.02F, -0.01F))
    {
        std::ofstream(air, std::ios::app).close();
        d_air.open(air, std::ios::binary);
    }

    size_t read(sample* samples, size_t count)
    {
        d_air.clear();
        d_air.seekg(static_cast<std::streamoff>(position * sizeof(sample)));
        d_air.read(reinterpret_cast<char*>(samples),
                   static_cast<std::streamsize>(count * sizeof(sample)));
        count = static_cast<size_t>(d_air.gcount()) / sizeof(sample);
        front_end tuner(d_state.gain_db, -d_state.turns, position);
        for (size_t i = 0; i < count; ++i) {
            const sample noise{d_noise(d_random), d_noise(d_random)};
            samples[i] = convert(tuner(samples[i]) + noise + d_offset);
        }
        position += count;
        return count;
    }

private:
    radio_state d_state;
    sample d_offset;
    std::ifstream d_air;
    std::mt19937 d_random;
    std::normal_distribution<float> d_noise{0, 0.002F};
};

} // namespace simulated
