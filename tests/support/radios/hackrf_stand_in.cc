// SPDX-License-Identifier: GPL-3.0-or-later
// In place of libhackrf, so that the real SoapyHackRF driver runs without a device.
#include "shared_channel.h"
#include "usb_stream.h"

#include <cstdint>
#include <cstring>
#include <fstream>
#include <vector>

namespace {

// These two have the library's layout.
struct transfer {
    void* device;
    char* buffer;
    int buffer_length;
    int valid_length;
    void* rx_context;
    void* tx_context;
};

struct device_list {
    char** serial_numbers;
    int* board_ids;
    int* usb_indices;
    int count;
    void** usb_devices;
    int usb_count;
};

using callback = int (*)(transfer*);

constexpr int transfer_bytes = 1 << 18;
constexpr int64_t transfer_slots = transfer_bytes / stand_in::shared_channel::slot_bytes;

struct {
    double rate = 10e6;
    uint64_t frequency = 0;
    std::atomic<bool> running = false;
    std::thread usb;
} board;

int stop()
{
    board.running = false;
    if (board.usb.joinable()) {
        board.usb.join();
    }
    return 0;
}

// The device is busy with one transfer while it asks for the next, and loses that one on a stop.
void transmit(callback fill, void* context)
{
    std::ofstream air(stand_in::air(), std::ios::binary);
    std::vector<char> bytes(transfer_bytes);
    transfer next{&board, bytes.data(), transfer_bytes, transfer_bytes, nullptr, context};
    stand_in::stream(board.running, transfer_bytes / 2.0, board.rate, [&] {
        air.write(bytes.data(), transfer_bytes).flush();
        fill(&next);
    });
}

void receive(callback take, void* context)
{
    std::ifstream air(stand_in::air(), std::ios::binary);
    std::vector<char> bytes(transfer_bytes);
    transfer next{&board, bytes.data(), transfer_bytes, transfer_bytes, context, nullptr};
    stand_in::stream(board.running, transfer_bytes / 2.0, board.rate, [&] {
        std::memset(bytes.data(), 0, transfer_bytes);
        air.read(bytes.data(), transfer_bytes);
        take(&next);
    });
}

// As libhackrf does, it fills four transfers at once and each again when it has gone. A stop drops
// those that are under way.
void transmit_shared(callback fill, void* context)
{
    constexpr int64_t under_way = 4;
    stand_in::shared_channel channel(board.rate, board.frequency);
    std::vector<char> bytes(transfer_bytes);
    transfer next{&board, bytes.data(), transfer_bytes, transfer_bytes, nullptr, context};
    const int64_t first = channel.now();
    int64_t end = first;
    for (; end < first + under_way * transfer_slots; end += transfer_slots) {
        channel.send(end, bytes); // the driver has nothing yet
    }
    while (channel.wait_until(end - (under_way - 1) * transfer_slots, board.running)) {
        fill(&next);
        channel.send(end, bytes);
        end += transfer_slots;
    }
    channel.stop_sending(first, end);
}

void receive_shared(callback take, void* context)
{
    stand_in::shared_channel channel(board.rate, board.frequency);
    std::vector<char> bytes(transfer_bytes);
    transfer next{&board, bytes.data(), transfer_bytes, transfer_bytes, context, nullptr};
    for (int64_t slot = channel.now(); channel.wait_until(slot + transfer_slots, board.running);
         slot += transfer_slots) {
        channel.listen(slot, bytes);
        take(&next);
    }
}

int start(void (*direction)(callback, void*), callback function, void* context)
{
    stop();
    board.running = true;
    board.usb = std::thread(direction, function, context);
    return 0;
}

int open_board(void** device)
{
    *device = &board;
    return 0;
}

} // namespace

extern "C" {

int hackrf_start_tx(void*, callback fill, void* context)
{
    return start(stand_in::is_shared() ? transmit_shared : transmit, fill, context);
}

int hackrf_start_rx(void*, callback take, void* context)
{
    return start(stand_in::is_shared() ? receive_shared : receive, take, context);
}

int hackrf_stop_tx(void*) { return stop(); }
int hackrf_stop_rx(void*) { return stop(); }
int hackrf_close(void*) { return stop(); }
int hackrf_is_streaming(void*) { return board.running ? 1 : -1003; }

device_list* hackrf_device_list()
{
    static device_list one{nullptr, nullptr, nullptr, 1, nullptr, 0};
    return &one;
}

int hackrf_device_list_open(device_list*, int, void** device) { return open_board(device); }
int hackrf_open_by_serial(const char*, void** device) { return open_board(device); }

int hackrf_board_id_read(void*, uint8_t* id)
{
    *id = 2;
    return 0;
}

int hackrf_version_string_read(void*, char* version, uint8_t length)
{
    std::strncpy(version, "stand-in", length);
    return 0;
}

int hackrf_board_partid_serialno_read(void*, void* numbers)
{
    std::memset(numbers, 7, 6 * sizeof(uint32_t));
    return 0;
}

int hackrf_set_sample_rate(void*, double rate)
{
    board.rate = rate;
    return 0;
}

int hackrf_set_freq(void*, uint64_t hertz)
{
    board.frequency = hertz;
    return 0;
}

const char* hackrf_board_id_name(int) { return "HackRF One"; }
const char* hackrf_error_name(int) { return "USB error"; }
uint32_t hackrf_compute_baseband_filter_bw(uint32_t hertz) { return hertz; }
uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(uint32_t hertz) { return hertz; }

// These change nothing that the tests can see.
int hackrf_init() { return 0; }
int hackrf_exit() { return 0; }
int hackrf_device_list_free() { return 0; }
int hackrf_set_amp_enable() { return 0; }
int hackrf_set_antenna_enable() { return 0; }
int hackrf_set_baseband_filter_bandwidth() { return 0; }
int hackrf_set_lna_gain() { return 0; }
int hackrf_set_txvga_gain() { return 0; }
int hackrf_set_vga_gain() { return 0; }
int hackrf_si5351c_read() { return 0; }
}
