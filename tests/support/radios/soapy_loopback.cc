// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR radio for the tests: driver=voronoi_loopback,air=FILE.
//
// The transmitter appends to the file and the receiver follows it, so they can be two processes.
// Like a real radio it has 12-bit converters, noise, a DC offset, antennas, and ranges and steps
// for its settings. It takes only part of a buffer at a time. These are the further arguments:
//
//     model=NAME       the habits of a real radio, from radio_models.h
//     hears=FILE       another file for the receiver
//     key=TEXT         another name for the driver to give itself
//     serial=TEXT      its serial number
//     queue=N          samples in the queue
//     ppm=N            its oscillator is so fast
//     stall_after=N    it takes or gives only so many samples, as when it is unplugged
//     overflow_at=N    the receiver drops samples there
//     stuck_at=HERTZ   the tuner stays there, and says nothing
//     unlocked=1       the tuner fails, and only logs it; unlocked=tx for the transmitter's alone
//     clock=virtual    time is the "hardware time", which a wait moves on at once
//     report=FILE      gets the setting "report", in JSON, when the transmitter's stream closes
#include "simulated_air.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>

#include <array>
#include <map>
#include <optional>
#include <sstream>

namespace simulated {
namespace {

constexpr double tuning_step = 100;
constexpr double path_loss_db = 40;
constexpr double call_seconds = 20e-6; // of virtual time
constexpr double time_out_seconds = 0.01;
constexpr int tx = SOAPY_SDR_TX;
constexpr int rx = SOAPY_SDR_RX;

struct channel {
    std::vector<gain_stage> stages;
    std::map<std::string, double> gains;
    std::string antenna;
    double frequency = 0;
    double filter = 0;
};

class loopback : public SoapySDR::Device
{
public:
    explicit loopback(const SoapySDR::Kwargs& arguments)
        : d_arguments(arguments), d_model(model_named(text("model"))),
          d_stall_after(count("stall_after", SIZE_MAX)),
          d_overflow_at(count("overflow_at", SIZE_MAX)), d_removes_dc(d_model.dc_removal_at_start)
    {
        d_model.queue = count("queue", d_model.queue);
        d_clock.is_virtual = text("clock") == "virtual";
        for (const int direction : {tx, rx}) {
            channel& side = d_channels.at(direction);
            side.stages = direction == tx ? d_model.tx_stages : d_model.rx_stages;
            side.filter = d_model.filter_at_start;
            for (const gain_stage& stage : side.stages) {
                side.gains[stage.name] = stage.at_start;
            }
        }
    }

    std::string getDriverKey() const override
    {
        return text("key").empty() ? d_model.key : text("key");
    }
    SoapySDR::Kwargs getHardwareInfo() const override { return {{"serial", text("serial")}}; }
    size_t getNumChannels(int direction) const override
    {
        return direction == rx || d_model.queue > 0 ? 1 : 0;
    }
    bool getFullDuplex(int, size_t) const override { return d_model.full_duplex; }

    long long getHardwareTime(const std::string&) const override
    {
        return std::llround(1e9 * d_clock.now());
    }
    void setHardwareTime(long long nanoseconds, const std::string&) override
    {
        d_clock.virtual_now = 1e-9 * static_cast<double>(nanoseconds);
    }

    std::vector<std::string> listAntennas(int direction, size_t) const override
    {
        return {direction == tx ? "BAND1" : "LNAH", direction == tx ? "BAND2" : "LNAL"};
    }
    void setAntenna(int direction, size_t, const std::string& name) override
    {
        d_channels.at(direction).antenna = name;
    }
    std::string getAntenna(int direction, size_t) const override
    {
        return d_channels.at(direction).antenna;
    }

    void setSampleRate(int, size_t, double rate) override
    {
        const auto& listed = d_model.rate_list;
        if (d_model.rate_rule == rates::divided) {
            d_rate = 96e6 / std::floor(96e6 / rate);
        } else if (d_model.rate_rule == rates::reclocked) {
            d_rate = std::min(rate, 61.44e6);
            d_master_clock = d_rate * std::floor(61.44e6 / d_rate);
        } else if (d_model.rate_rule == rates::echoed ||
                   std::any_of(listed.begin(), listed.end(),
                               [&](const auto& range) { return range.minimum() == rate; })) {
            d_rate = rate;
        } else {
            SoapySDR::log(SOAPY_SDR_WARNING, "that sample rate is not valid");
        }
    }
    double getSampleRate(int, size_t) const override { return d_rate; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        std::vector<double> fractions;
        for (int divisor = 512; divisor > 0; --divisor) {
            fractions.push_back(d_master_clock / divisor);
        }
        return d_model.rate_rule == rates::reclocked ? points(fractions) : d_model.rate_list;
    }

    void setBandwidth(int direction, size_t, double hertz) override
    {
        d_channels.at(direction).filter = hertz;
    }
    double getBandwidth(int direction, size_t) const override
    {
        return d_channels.at(direction).filter;
    }
    SoapySDR::RangeList getBandwidthRange(int, size_t) const override { return d_model.filters; }

    std::vector<std::string> listFrequencies(int, size_t) const override
    {
        using names = std::vector<std::string>;
        return d_model.corrects_whole_ppm ? names{"RF", "CORR"} : names{"RF"};
    }
    void setFrequency(int direction,
                      size_t,
                      const std::string& name,
                      double value,
                      const SoapySDR::Kwargs&) override
    {
        if (name == "CORR") {
            d_correction = std::trunc(value);
            return;
        }
        if (text("unlocked") == "1" || (text("unlocked") == "tx" && direction == tx)) {
            SoapySDR::log(SOAPY_SDR_ERROR, "the PLL did not lock after its calibration");
        }
        d_channels.at(direction).frequency =
            number("stuck_at", tuning_step * std::round(value / tuning_step));
    }
    double getFrequency(int direction, size_t, const std::string& name) const override
    {
        return name == "CORR" ? d_correction : d_channels.at(direction).frequency;
    }
    SoapySDR::RangeList getFrequencyRange(int, size_t, const std::string& name) const override
    {
        using ranges = SoapySDR::RangeList;
        return name == "CORR" ? ranges{{-1000, 1000}} : ranges{{30e6, 1e9}, {2e9, 3.8e9}};
    }
    using Device::getFrequency;
    using Device::getFrequencyRange;
    using Device::setFrequency;

    std::vector<std::string> listGains(int direction, size_t) const override
    {
        std::vector<std::string> names;
        for (const gain_stage& stage : d_channels.at(direction).stages) {
            names.push_back(stage.name);
        }
        return names;
    }
    void setGain(int direction, size_t, const std::string& name, double gain_db) override
    {
        d_channels.at(direction).gains.at(name) = std::round(gain_db);
    }
    double getGain(int direction, size_t, const std::string& name) const override
    {
        return d_channels.at(direction).gains.at(name);
    }
    SoapySDR::Range getGainRange(int direction, size_t, const std::string& name) const override
    {
        const auto& stages = d_channels.at(direction).stages;
        return std::find_if(stages.begin(), stages.end(),
                            [&](const gain_stage& stage) { return stage.name == name; })
            ->range;
    }
    using Device::getGain;
    using Device::getGainRange;
    using Device::setGain;

    bool hasDCOffsetMode(int direction, size_t) const override
    {
        return direction == rx && d_model.has_dc_removal;
    }
    void setDCOffsetMode(int, size_t, bool is_on) override { d_removes_dc = is_on; }
    bool getDCOffsetMode(int, size_t) const override { return d_removes_dc; }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string&,
                                  const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        if (direction == tx) {
            d_tx.emplace(d_model, state(tx), text("air"), d_stall_after);
        } else {
            d_rx.emplace(state(rx), text("hears").empty() ? text("air") : text("hears"),
                         d_removes_dc);
        }
        return reinterpret_cast<SoapySDR::Stream*>(&d_channels.at(direction));
    }

    void closeStream(SoapySDR::Stream* stream) override
    {
        if (transmits(stream) && !text("report").empty()) {
            std::ofstream(text("report")) << readSetting("report");
        }
    }

    size_t getStreamMTU(SoapySDR::Stream*) const override { return d_model.block; }

    int activateStream(SoapySDR::Stream* stream, int, long long, size_t) override
    {
        if (d_model.fails_to_calibrate) {
            SoapySDR::logf(SOAPY_SDR_ERROR, "%s calibration: MCU error 5 (the loopback is weak)",
                           transmits(stream) ? "Tx" : "Rx");
        }
        return 0;
    }

    int deactivateStream(SoapySDR::Stream* stream, int, long long) override
    {
        if (transmits(stream) && d_tx->room() < d_model.queue) {
            d_tx->play(d_clock.now());
        }
        return 0;
    }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t count,
                    int& flags,
                    long long,
                    long timeout_us) override
    {
        d_clock.virtual_now += call_seconds;
        d_tx->play(d_clock.now());
        const size_t offered = count;
        count = std::min(count, d_model.block);
        if (d_tx->has_stalled() && d_model.failed_write_gives_3) {
            return failed_write(count);
        }
        if (d_model.waits && d_tx->room() < count) {
            const double needed = static_cast<double>(count - d_tx->room() + 2) / d_tx->rate();
            d_clock.wait(std::min(needed, 1e-6 * static_cast<double>(timeout_us)));
            d_tx->play(d_clock.now());
            if (d_tx->room() < count) {
                return SOAPY_SDR_TIMEOUT;
            }
        }
        count = std::min(count, d_tx->room());
        d_tx->take(static_cast<const sample*>(buffers[0]), count);
        if ((flags & SOAPY_SDR_END_BURST) != 0 && count == offered) {
            d_tx->end_burst();
        }
        if (d_model.queue < d_model.block) {
            d_clock.wait(0.001); // in vain, for room for the rest
        }
        return count > 0 ? static_cast<int>(count) : time_out();
    }

    int readStreamStatus(SoapySDR::Stream* stream, size_t&, int&, long long&, long) override
    {
        if (!d_model.has_status) {
            return SOAPY_SDR_NOT_SUPPORTED;
        }
        d_clock.wait(d_model.status_seconds);
        if (!transmits(stream)) {
            return std::exchange(d_has_overflowed, false) ? SOAPY_SDR_OVERFLOW : SOAPY_SDR_TIMEOUT;
        }
        const bool is_new = std::exchange(d_told_underflows, d_tx->underflows) < d_tx->underflows;
        return is_new ? SOAPY_SDR_UNDERFLOW : SOAPY_SDR_TIMEOUT;
    }

    int readStream(
        SoapySDR::Stream*, void* const* buffers, size_t count, int&, long long&, long) override
    {
        if (d_rx->position >= d_overflow_at) {
            d_overflow_at = SIZE_MAX;
            d_rx->position += 5100;
            d_has_overflowed = true;
            if (!d_model.overflows_only_in_status) {
                return SOAPY_SDR_OVERFLOW;
            }
        }
        count = d_rx->position < d_stall_after ? std::min(count, d_model.block) : 0;
        count = d_rx->read(static_cast<sample*>(buffers[0]), count);
        return count > 0 ? static_cast<int>(count) : time_out();
    }

    std::string readSetting(const std::string&) const override
    {
        const transmitter& sent = d_tx.value();
        std::ostringstream json;
        json.precision(12);
        json << "{\"gaps\": " << sent.gaps << ", \"underflows\": " << sent.underflows
             << ", \"played\": " << sent.played() << ", \"deepest\": " << sent.deepest
             << ", \"bursts\": " << sent.bursts << ", \"gain\": " << getGain(tx, 0)
             << ", \"starts\": [";
        for (size_t i = 0; i < sent.starts.size(); ++i) {
            json << (i > 0 ? "," : "") << sent.starts[i];
        }
        return json.str() + "]}";
    }
    using Device::readSetting;

private:
    std::string text(const char* key) const
    {
        return d_arguments.count(key) != 0 ? d_arguments.at(key) : "";
    }
    double number(const char* key, double otherwise) const
    {
        return text(key).empty() ? otherwise : std::stod(text(key));
    }
    size_t count(const char* key, size_t otherwise) const
    {
        return text(key).empty() ? otherwise : std::stoull(text(key));
    }

    bool transmits(SoapySDR::Stream* stream) const
    {
        return reinterpret_cast<const channel*>(stream) == &d_channels.at(tx);
    }

    radio_state state(int direction) const
    {
        const double speed = 1 + 1e-6 * (number("ppm", 0) - d_correction);
        const double sum = getGain(direction, 0);
        const double gain_db =
            d_model.stages_reduce ? getGainRange(direction, 0).maximum() - sum : sum;
        return {d_rate * speed, d_channels.at(direction).frequency * speed / d_rate,
                gain_db - (direction == tx ? path_loss_db : 0)};
    }

    // Only a write that fills the block tries the cable, and returns the log level of an error.
    int failed_write(size_t count)
    {
        d_unpushed += count;
        if (d_unpushed < d_model.block) {
            return static_cast<int>(count);
        }
        d_unpushed = 0;
        return SOAPY_SDR_ERROR;
    }

    int time_out()
    {
        d_clock.wait(time_out_seconds);
        return SOAPY_SDR_TIMEOUT;
    }

    SoapySDR::Kwargs d_arguments;
    model d_model;
    size_t d_stall_after;
    size_t d_overflow_at;
    bool d_removes_dc;
    host_clock d_clock;
    std::array<channel, 2> d_channels;
    double d_rate = 1e6;
    double d_master_clock = 16e6;
    double d_correction = 0;
    std::optional<transmitter> d_tx;
    std::optional<receiver> d_rx;
    size_t d_told_underflows = 0;
    size_t d_unpushed = 0;
    bool d_has_overflowed = false;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& arguments)
{
    const bool is_meant = arguments.count("air") != 0 || arguments.count("model") != 0;
    return is_meant ? SoapySDR::KwargsList{arguments} : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const SoapySDR::Kwargs& arguments) { return new loopback(arguments); }

const SoapySDR::Registry registration("voronoi_loopback", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
} // namespace simulated
