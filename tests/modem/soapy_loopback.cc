// A SoapySDR radio for the tests: driver=voronoi_loopback,air=FILE.
//
// The transmitter appends to the file and the receiver follows it, so they can be two processes.
// Like a real radio it has 12-bit converters, gains, a tuner, noise and a DC offset, takes only
// part of a buffer at a time, and loses what it has not sent when it stops.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <complex>
#include <deque>
#include <fstream>
#include <random>
#include <thread>

namespace {

using sample = std::complex<float>;

constexpr size_t packet_samples = 1020;
constexpr size_t buffered_samples = 16384;
constexpr double path_loss_db = 40;

sample convert(sample value)
{
    const auto part = [](float x) {
        return std::clamp(std::round(x * 2048), -2048.F, 2047.F) / 2048;
    };
    return {part(value.real()), part(value.imag())};
}

class loopback : public SoapySDR::Device
{
public:
    explicit loopback(std::string air) : d_air(std::move(air)) {}

    size_t getNumChannels(int) const override { return 1; }

    void setSampleRate(int, size_t, double rate) override { d_rate = rate; }
    double getSampleRate(int, size_t) const override { return d_rate; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{1e5, 2e7}}; }

    std::vector<std::string> listFrequencies(int, size_t) const override { return {"RF"}; }
    void
    setFrequency(int, size_t, const std::string&, double hertz, const SoapySDR::Kwargs&) override
    {
        d_frequency = hertz;
    }
    double getFrequency(int, size_t, const std::string&) const override { return d_frequency; }
    using Device::getFrequency;
    using Device::setFrequency;

    void setGain(int, size_t, double gain_db) override { d_gain_db = gain_db; }
    SoapySDR::Range getGainRange(int, size_t) const override { return {0, 60}; }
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
    int deactivateStream(SoapySDR::Stream*, int, long long) override { return 0; }

    int writeStream(
        SoapySDR::Stream*, const void* const* buffers, size_t count, int&, long long, long) override
    {
        count = std::min(count, packet_samples);
        const auto* samples = static_cast<const sample*>(buffers[0]);
        for (size_t i = 0; i < count; ++i) {
            d_unsent.push_back(convert(samples[i]) * next_gain(d_gain_db - path_loss_db, 1));
        }
        for (; d_unsent.size() > buffered_samples; d_unsent.pop_front()) {
            d_file.write(reinterpret_cast<const char*>(&d_unsent.front()), sizeof(sample));
        }
        d_file.flush();
        return static_cast<int>(count);
    }

    int readStream(
        SoapySDR::Stream*, void* const* buffers, size_t count, int&, long long&, long) override
    {
        auto* samples = static_cast<sample*>(buffers[0]);
        d_file.clear();
        d_file.seekg(static_cast<std::streamoff>(d_position * sizeof(sample)));
        d_file.read(static_cast<char*>(buffers[0]),
                    static_cast<std::streamsize>(std::min(count, packet_samples) * sizeof(sample)));
        count = static_cast<size_t>(d_file.gcount()) / sizeof(sample);
        if (count == 0) {
            std::this_thread::sleep_for(std::chrono::milliseconds(10));
            return SOAPY_SDR_TIMEOUT;
        }
        for (size_t i = 0; i < count; ++i) {
            const sample noise{d_noise(d_random), d_noise(d_random)};
            samples[i] =
                convert(samples[i] * next_gain(d_gain_db, -1) + noise + sample(0.02F, -0.01F));
        }
        return static_cast<int>(count);
    }

private:
    // The amplifier and the mixer, for one sample.
    sample next_gain(double gain_db, int direction)
    {
        const double turns = std::fmod(d_frequency / d_rate, 1) * static_cast<double>(d_position++);
        return sample(std::polar(std::pow(10, gain_db / 20), direction * 2 * M_PI * turns));
    }

    std::string d_air;
    std::fstream d_file;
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

SoapySDR::Device* make(const SoapySDR::Kwargs& arguments)
{
    return new loopback(arguments.at("air"));
}

const SoapySDR::Registry registration("voronoi_loopback", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
