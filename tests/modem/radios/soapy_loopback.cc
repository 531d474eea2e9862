// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR radio for the tests: driver=voronoi_loopback,air=FILE.
//
// The transmitter appends to the file and the receiver follows it, so they can be two processes.
// Like a real radio it has 12-bit converters, noise, a DC offset, antennas, and ranges and steps
// for its settings. It takes only part of a buffer at a time, sends in real time from a deep queue,
// and loses that queue when it stops. Further arguments make it worse:
//
//     queue=N          samples in the queue
//     stall_after=N    it takes or gives only so many samples
//     overflow_at=N    the receiver drops samples there
//     stuck_at=HERTZ   the tuner stays there, and says nothing
//     unlocked=1       the tuner fails, and only logs it
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <complex>
#include <deque>
#include <fstream>
#include <random>
#include <thread>
#include <utility>

namespace {

using sample = std::complex<float>;

constexpr size_t packet_samples = 1020;
constexpr double master_clock = 96e6;
constexpr double tuning_step = 100;
constexpr double path_loss_db = 40;

sample convert(sample value)
{
    const auto part = [](float x) {
        return std::clamp(std::round(x * 2048), -2048.F, 2047.F) / 2048;
    };
    return {part(value.real()), part(value.imag())};
}

size_t number(const SoapySDR::Kwargs& arguments, const char* key, size_t otherwise)
{
    return arguments.count(key) != 0 ? std::stoull(arguments.at(key)) : otherwise;
}

double seconds_now()
{
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

int time_out()
{
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    return SOAPY_SDR_TIMEOUT;
}

class loopback : public SoapySDR::Device
{
public:
    explicit loopback(const SoapySDR::Kwargs& arguments)
        : d_air(arguments.at("air")), d_queue_samples(number(arguments, "queue", 1 << 20)),
          d_stall_after(number(arguments, "stall_after", SIZE_MAX)),
          d_overflow_at(number(arguments, "overflow_at", SIZE_MAX)),
          d_stuck_at(static_cast<double>(number(arguments, "stuck_at", 0))),
          d_unlocked(number(arguments, "unlocked", 0) != 0)
    {
    }

    std::vector<std::string> listAntennas(int direction, size_t) const override
    {
        return {direction == SOAPY_SDR_TX ? "BAND1" : "LNAH",
                direction == SOAPY_SDR_TX ? "BAND2" : "LNAL"};
    }
    void setAntenna(int, size_t, const std::string& name) override { d_antenna = name; }
    std::string getAntenna(int, size_t) const override { return d_antenna; }

    size_t getNumChannels(int) const override { return 1; }

    void setSampleRate(int, size_t, double rate) override
    {
        d_rate = master_clock / std::floor(master_clock / rate);
    }
    double getSampleRate(int, size_t) const override { return d_rate; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{1e5, 2e7}}; }

    std::vector<std::string> listFrequencies(int, size_t) const override { return {"RF"}; }
    void
    setFrequency(int, size_t, const std::string&, double hertz, const SoapySDR::Kwargs&) override
    {
        if (d_unlocked) {
            SoapySDR::log(SOAPY_SDR_ERROR, "the PLL did not lock");
        }
        d_frequency = d_stuck_at > 0 ? d_stuck_at : tuning_step * std::round(hertz / tuning_step);
    }
    double getFrequency(int, size_t, const std::string&) const override { return d_frequency; }
    SoapySDR::RangeList getFrequencyRange(int, size_t, const std::string&) const override
    {
        return {{30e6, 1e9}, {2e9, 3.8e9}};
    }
    using Device::getFrequency;
    using Device::getFrequencyRange;
    using Device::setFrequency;

    void setGain(int, size_t, double gain_db) override { d_gain_db = std::round(gain_db); }
    double getGain(int, size_t) const override { return d_gain_db; }
    SoapySDR::Range getGainRange(int, size_t) const override { return {0, 60}; }
    using Device::getGain;
    using Device::getGainRange;
    using Device::setGain;

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string&,
                                  const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        std::ofstream(d_air, std::ios::app).close();
        d_file.open(d_air,
                    std::ios::binary | (direction == SOAPY_SDR_TX ? std::ios::app : std::ios::in));
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }

    size_t getStreamMTU(SoapySDR::Stream*) const override { return packet_samples; }
    int activateStream(SoapySDR::Stream*, int, long long, size_t) override { return 0; }

    int deactivateStream(SoapySDR::Stream*, int, long long) override
    {
        if (!d_unsent.empty()) {
            play();
        }
        return 0;
    }

    int writeStream(
        SoapySDR::Stream*, const void* const* buffers, size_t count, int&, long long, long) override
    {
        play();
        count = std::min({count, packet_samples, d_queue_samples - d_unsent.size()});
        const auto* samples = static_cast<const sample*>(buffers[0]);
        d_unsent.insert(d_unsent.end(), samples, samples + count);
        return count > 0 ? static_cast<int>(count) : time_out();
    }

    int readStreamStatus(SoapySDR::Stream*, size_t&, int&, long long&, long) override
    {
        return std::exchange(d_ran_dry, false) ? SOAPY_SDR_UNDERFLOW : SOAPY_SDR_TIMEOUT;
    }

    int readStream(
        SoapySDR::Stream*, void* const* buffers, size_t count, int&, long long&, long) override
    {
        if (d_position >= d_overflow_at) {
            d_overflow_at = SIZE_MAX;
            d_position += 5 * packet_samples;
            return SOAPY_SDR_OVERFLOW;
        }
        auto* samples = static_cast<sample*>(buffers[0]);
        d_file.clear();
        d_file.seekg(static_cast<std::streamoff>(d_position * sizeof(sample)));
        d_file.read(static_cast<char*>(buffers[0]),
                    static_cast<std::streamsize>(std::min(count, packet_samples) * sizeof(sample)));
        count = static_cast<size_t>(d_file.gcount()) / sizeof(sample);
        if (count == 0 || d_position >= d_stall_after) {
            return time_out();
        }
        for (size_t i = 0; i < count; ++i) {
            const sample noise{d_noise(d_random), d_noise(d_random)};
            samples[i] =
                convert(samples[i] * next_gain(d_gain_db, -1) + noise + sample(0.02F, -0.01F));
        }
        return static_cast<int>(count);
    }

private:
    // Sends what is due by the clock, which starts with the first samples.
    void play()
    {
        if (d_position == 0 && d_unsent.empty()) {
            d_started = seconds_now();
        }
        const auto due = static_cast<size_t>((seconds_now() - d_started) * d_rate);
        while (d_position < std::min(due, d_stall_after)) {
            sample value;
            d_ran_dry = d_ran_dry || d_unsent.empty();
            if (!d_unsent.empty()) {
                value = convert(d_unsent.front());
                d_unsent.pop_front();
            }
            value *= next_gain(d_gain_db - path_loss_db, 1);
            d_file.write(reinterpret_cast<const char*>(&value), sizeof value);
        }
        d_file.flush();
    }

    // The amplifier and the mixer, for one sample.
    sample next_gain(double gain_db, int direction)
    {
        const double turns = std::fmod(d_frequency / d_rate, 1) * static_cast<double>(d_position++);
        return sample(std::polar(std::pow(10, gain_db / 20), direction * 2 * M_PI * turns));
    }

    std::string d_air;
    size_t d_queue_samples;
    size_t d_stall_after;
    size_t d_overflow_at;
    double d_stuck_at;
    bool d_unlocked;
    std::string d_antenna;
    std::fstream d_file;
    double d_started = 0;
    bool d_ran_dry = false;
    std::deque<sample> d_unsent;
    size_t d_position = 0;
    double d_rate = 1e6;
    double d_frequency = 0;
    double d_gain_db = 0;
    std::mt19937 d_random;
    std::normal_distribution<float> d_noise{0, 0.002F};
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& arguments)
{
    return arguments.count("air") != 0 ? SoapySDR::KwargsList{arguments} : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const SoapySDR::Kwargs& arguments) { return new loopback(arguments); }

const SoapySDR::Registry registration("voronoi_loopback", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
