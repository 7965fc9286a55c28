// A game in small, on two threads. The listener walks past a fire on the left and then a stream on the right, among a
// thousand crates that lie still. It writes four seconds as raw stereo floats at 48 kHz.
//
//   c++ walk.cpp -I target/capi -L target/capi -lfracas -pthread -o walk
//   LD_LIBRARY_PATH=target/capi ./walk assets/patches/junkyard.toml walk.raw

#include <atomic>
#include <fstream>
#include <iostream>
#include <iterator>
#include <memory>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "fracas.h"

namespace {

constexpr int kRateHz = 48000;
constexpr int kBlock = 200;
constexpr int kStepsPerSecond = 60;
constexpr int kSteps = 4 * kStepsPerSecond;
constexpr int kBlocksPerStep = kRateHz / kStepsPerSecond / kBlock;

// The keys of junkyard.
constexpr float kFire = 36, kStream = 38, kCrate = 60;

void check(int code) {
    if (code != FRACAS_OK) throw std::runtime_error(fracas_last_error());
}

FracasEmitterId start(Fracas *fracas, float note, float x, float y, float speed) {
    FracasEmitter emitter = FRACAS_EMITTER_INIT;
    emitter.note = note;
    emitter.position[0] = x;
    emitter.position[1] = y;
    emitter.speed = speed;
    FracasEmitterId id;
    check(fracas_emitter_start(fracas, &emitter, &id));
    return id;
}

// There is no sound card here to set the pace, so neither thread runs more than a step or two ahead of the other.
struct Pace {
    std::atomic<int> steps{0};
    std::atomic<int> blocks{0};
};

void audio_thread(Fracas *fracas, Pace &pace, std::vector<float> &samples) {
    float left[kBlock], right[kBlock];
    for (int block = 0; block < kSteps * kBlocksPerStep; pace.blocks = ++block) {
        while (block >= pace.steps * kBlocksPerStep) std::this_thread::yield();
        fracas_process(fracas, left, right, kBlock);
        for (int frame = 0; frame < kBlock; frame++) samples.insert(samples.end(), {left[frame], right[frame]});
    }
}

void game_thread(Fracas *fracas, Pace &pace) {
    const FracasEmitterId fire = start(fracas, kFire, -1.5f, 3, 1);
    start(fracas, kStream, 1.5f, 17, 1);
    for (int crate = 0; crate < 1000; crate++) start(fracas, kCrate, crate % 40 - 20.0f, crate / 40.0f, 0);

    for (int step = 0; step < kSteps; pace.steps = ++step) {
        while ((step - 2) * kBlocksPerStep > pace.blocks) std::this_thread::yield();
        const float position[3] = {0, 5.0f * step / kStepsPerSecond, 0}, ahead[3] = {0, 1, 0}, up[3] = {0, 0, 1};
        check(fracas_move_listener(fracas, position, ahead, up));
        if (step == kSteps / 2) check(fracas_emitter_stop(fracas, fire));
        // Once the fire is out, its id is harmless.
        check(fracas_emitter_steer(fracas, fire, 1.2f, 1));
    }
}

void play(const char *patch_path, const char *out_path) {
    std::ifstream file(patch_path);
    if (!file) throw std::runtime_error("cannot read the patch");
    const std::string patch(std::istreambuf_iterator<char>(file), {});
    FracasConfig config = FRACAS_CONFIG_INIT;
    config.sample_rate_hz = kRateHz;
    config.max_emitters = 1024;
    Fracas *made;
    check(fracas_new_with(patch.c_str(), &config, &made));
    const std::unique_ptr<Fracas, decltype(&fracas_free)> fracas(made, fracas_free);

    Pace pace;
    std::vector<float> samples;
    samples.reserve(2 * kSteps * kBlocksPerStep * kBlock);
    std::thread audio(audio_thread, made, std::ref(pace), std::ref(samples));
    std::exception_ptr error;
    try {
        game_thread(made, pace);
    } catch (...) {
        error = std::current_exception();
        pace.steps = kSteps;
    }
    audio.join();
    if (error) std::rethrow_exception(error);

    std::ofstream out(out_path, std::ios::binary);
    out.write(reinterpret_cast<const char *>(samples.data()), samples.size() * sizeof(float));
    if (!out.flush()) throw std::runtime_error("cannot write the file");
}

}  // namespace

int main(int count, char **arguments) {
    try {
        if (count != 3) throw std::runtime_error("give a patch and a file to write");
        play(arguments[1], arguments[2]);
    } catch (const std::exception &error) {
        std::cerr << "walk: " << error.what() << '\n';
        return 1;
    }
}
