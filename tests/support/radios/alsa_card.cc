// SPDX-License-Identifier: GPL-3.0-or-later
// A sound card under the real ALSA, with one rate, two channels of 32 bits and a clock.
//
// CARD_RATE is its rate. It plays into the file CARD_FILE, or records that file and then silence.
// After CARD_FRAMES frames it is unplugged.
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <sys/timerfd.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <string>

namespace {

using clock_type = std::chrono::steady_clock;
constexpr size_t frame_bytes = 8;

struct card {
    snd_pcm_ioplug_t io{};
    std::fstream file;
    clock_type::time_point started;
    size_t moved = 0; // frames since it was prepared
    size_t frames_left = 0;
};

card& card_of(snd_pcm_ioplug_t* io) { return *static_cast<card*>(io->private_data); }

int prepare(snd_pcm_ioplug_t* io)
{
    card_of(io).moved = 0;
    return 0;
}

int start(snd_pcm_ioplug_t* io)
{
    card_of(io).started = clock_type::now();
    return 0;
}

snd_pcm_sframes_t pointer(snd_pcm_ioplug_t* io)
{
    if (io->state != SND_PCM_STATE_RUNNING) {
        return 0;
    }
    const card& self = card_of(io);
    const std::chrono::duration<double> elapsed = clock_type::now() - self.started;
    const auto frames = static_cast<size_t>(elapsed.count() * io->rate);
    if (io->stream == SND_PCM_STREAM_PLAYBACK && frames >= self.moved) {
        return -EPIPE;
    }
    return static_cast<snd_pcm_sframes_t>(std::min(frames, self.moved + io->buffer_size - 1) %
                                          io->buffer_size);
}

snd_pcm_sframes_t transfer(snd_pcm_ioplug_t* io,
                           const snd_pcm_channel_area_t* areas,
                           snd_pcm_uframes_t offset,
                           snd_pcm_uframes_t frames)
{
    card& self = card_of(io);
    if (frames > self.frames_left) {
        return -ENODEV;
    }
    char* bytes = static_cast<char*>(areas->addr) + offset * frame_bytes;
    const auto size = static_cast<std::streamsize>(frames * frame_bytes);
    if (io->stream == SND_PCM_STREAM_PLAYBACK) {
        self.file.write(bytes, size).flush();
    } else {
        std::fill_n(bytes, size, 0);
        self.file.read(bytes, size);
    }
    self.moved += frames;
    self.frames_left -= frames;
    return static_cast<snd_pcm_sframes_t>(frames);
}

int poll_revents(snd_pcm_ioplug_t* io,
                 pollfd* /*unused*/,
                 unsigned /*unused*/,
                 unsigned short* events)
{
    uint64_t ticks = 0;
    const bool is_ready = read(io->poll_fd, &ticks, sizeof ticks) > 0;
    *events = !is_ready ? 0 : io->stream == SND_PCM_STREAM_PLAYBACK ? POLLOUT : POLLIN;
    return 0;
}

int close_card(snd_pcm_ioplug_t* io)
{
    close(io->poll_fd);
    delete &card_of(io);
    return 0;
}

const snd_pcm_ioplug_callback_t callbacks = [] {
    snd_pcm_ioplug_callback_t all{};
    all.prepare = prepare;
    all.start = start;
    all.stop = [](snd_pcm_ioplug_t*) { return 0; };
    all.pointer = pointer;
    all.transfer = transfer;
    all.poll_revents = poll_revents;
    all.close = close_card;
    return all;
}();

} // namespace

extern "C" {

SND_PCM_PLUGIN_DEFINE_FUNC(card)
{
    static_cast<void>(root), static_cast<void>(conf);
    auto* self = new card;
    const bool plays = stream == SND_PCM_STREAM_PLAYBACK;
    self->file.open(getenv("CARD_FILE"), std::ios::binary | (plays ? std::ios::out : std::ios::in));
    self->frames_left = std::stoul(getenv("CARD_FRAMES"));
    snd_pcm_ioplug_t& io = self->io;
    io.version = SND_PCM_IOPLUG_VERSION;
    io.name = "card";
    io.callback = &callbacks;
    io.private_data = self;
    io.poll_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK);
    io.poll_events = POLLIN;
    const itimerspec tick{{0, 4'000'000}, {0, 4'000'000}};
    timerfd_settime(io.poll_fd, 0, &tick, nullptr);
    const int status = snd_pcm_ioplug_create(&io, name, stream, mode);
    const auto only = [&io](int parameter, unsigned value) {
        snd_pcm_ioplug_set_param_list(&io, parameter, 1, &value);
    };
    only(SND_PCM_IOPLUG_HW_ACCESS, SND_PCM_ACCESS_RW_INTERLEAVED);
    only(SND_PCM_IOPLUG_HW_FORMAT, SND_PCM_FORMAT_S32);
    only(SND_PCM_IOPLUG_HW_CHANNELS, 2);
    only(SND_PCM_IOPLUG_HW_RATE, std::stoul(getenv("CARD_RATE")));
    snd_pcm_ioplug_set_param_minmax(&io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 64, 1 << 16);
    snd_pcm_ioplug_set_param_minmax(&io, SND_PCM_IOPLUG_HW_PERIODS, 2, 32);
    *pcmp = io.pcm;
    return status;
}

SND_PCM_PLUGIN_SYMBOL(card)
}
