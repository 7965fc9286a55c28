// Fracas: sounds that are struck, shattered, burning or blowing. MIT or Apache-2.0, at your choice.
//
// THREADS
//   fracas_process          One thread at a time, usually the audio thread. It never allocates, locks or waits.
//   fracas_free             Only when no other call on that instrument is running or will come.
//   All other functions     Any threads, at any time, also during fracas_process. They take a lock that
//                           fracas_process never takes, so keep them out of the audio callback. What they
//                           ask for acts at the start of the next fracas_process, in the order of the calls.
//
// ERRORS
//   Each function that returns an int gives FRACAS_OK or a FRACAS_ERROR_ code. After an error nothing has
//   changed, and fracas_last_error() on the same thread says why. A null pointer is an error. Any other
//   pointer must be valid, and is not kept after the call. Text is UTF-8 and ends with a zero.
//
// STRUCTS
//   Each begins with its size, so that later releases can add fields. Start from its _INIT macro.
//
// UNITS
//   Metres, seconds and kilograms. Notes are MIDI numbers from 0 to 127, and may be fractional.
//   Velocities run from 0 to 1.

#ifndef FRACAS_H
#define FRACAS_H

// `cargo xtask capi` writes this file from capi/src.

#include <stddef.h>
#include <stdint.h>

#define FRACAS_CONFIG_INIT {sizeof(FracasConfig), 48000.0, 0, 0, 0, 0}
#define FRACAS_HIT_INIT {sizeof(FracasHit), 60.0f, 1.0f, 0, {0.0f, 1.0f, 0.0f}}
#define FRACAS_EMITTER_INIT {sizeof(FracasEmitter), 60.0f, 1.0f, 0, {0.0f, 1.0f, 0.0f}, 1.0f, 1.0f}
#define FRACAS_CONTACT_INIT {sizeof(FracasContact), 1.0f, 0.0f, 0.0f, 0.0f, 0.0f, 0}

// The call has worked.
#define FRACAS_OK 0

// A pointer is null.
#define FRACAS_ERROR_NULL 1

// A number is out of its range or is NaN, a text is not UTF-8, or a struct's size is wrong.
#define FRACAS_ERROR_VALUE 2

// There is no knob with this id.
#define FRACAS_ERROR_KNOB 3

// The text is not a patch that can be played.
#define FRACAS_ERROR_PATCH 4

// The patch was saved by a later release, in a format that this one cannot read.
#define FRACAS_ERROR_NEWER_PATCH 5

// There is no room for another emitter, or too many calls are waiting for fracas_process.
#define FRACAS_ERROR_FULL 6

// Another thread is in fracas_process on this instrument.
#define FRACAS_ERROR_BUSY 7

// Fracas has a fault. Free the instrument.
#define FRACAS_ERROR_INTERNAL 8

// One instrument.
typedef struct Fracas Fracas;

// What is fixed for an instrument's life. A limit of 0 stands for its default.
typedef struct FracasConfig {
  // sizeof(FracasConfig).
  size_t size;
  // From 1,000 to 768,000.
  double sample_rate_hz;
  // Strikes that can ring at once: 2,048 by default.
  uint32_t max_strikes;
  // Modes that can ring at once: 131,072 by default.
  uint32_t max_modes;
  // Emitters that can run at once: 4,096 by default, and at most 65,536.
  uint32_t max_emitters;
  // The loudest so many of them are heard: 32 by default, and at most 96.
  uint32_t max_heard_emitters;
} FracasConfig;

// One impact at a place.
typedef struct FracasHit {
  // sizeof(FracasHit).
  size_t size;
  // A higher note is a smaller object.
  float note;
  // The amplitude goes with its square.
  float velocity;
  // The one part that plays it, counted from 1, or 0 for every part that has the key.
  uint32_t part;
  // Where it is in the world.
  float position[3];
} FracasHit;

// A lasting sound at a place, such as a fire, a rolling barrel or a stream.
typedef struct FracasEmitter {
  // sizeof(FracasEmitter).
  size_t size;
  // The key that it holds down.
  float note;
  // That key's velocity.
  float velocity;
  // The one part that plays it, counted from 1, or 0 for every part that has the key.
  uint32_t part;
  // Where it is in the world.
  float position[3];
  // A factor from 0 to 4 on the speed of its wind, flames, water or rubbing. At 0 it rests, and costs nothing.
  float speed;
  // A factor from 0 to 100 on its amplitude.
  float gain;
} FracasEmitter;

// Names an emitter. It is never 0, and never given out twice. A call with one that has been stopped does nothing, and
// returns FRACAS_OK.
typedef uint64_t FracasEmitterId;

// Two bodies that touch, in one step of your physics.
typedef struct FracasContact {
  // sizeof(FracasContact).
  size_t size;
  // The mass of the body that is heard.
  float mass_kg;
  // The mass of the other, or 0 for the ground or anything else that cannot move.
  float other_mass_kg;
  // How fast they came together along the contact's normal, before they bounced.
  float closing_m_per_s;
  // How fast their surfaces slip on each other.
  float sliding_m_per_s;
  // How fast one rolls along the other.
  float rolling_m_per_s;
  // Must be 0. Without it, padding would hide a later field from the size.
  uint32_t reserved;
} FracasContact;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Makes an instrument from the text of a patch file, with the default limits. It can take 0.2 s. On an error, *out is
// null.
int fracas_new(const char *patch_toml, double sample_rate_hz, struct Fracas **out);

// The same with limits of your own.
int fracas_new_with(const char *patch_toml, const struct FracasConfig *config, struct Fracas **out);

// The release of this library, such as "0.1.0".
const char *fracas_version(void);

// Ends an instrument. Null is ignored.
void fracas_free(struct Fracas *fracas);

// Plays another patch, with its own knobs, from the next fracas_process. It comes before any calls that are still
// waiting, so those act on the new patch. Notes go on, emitters fade in anew, and what rings rings out. It can take
// 0.2 s, and holds up no other function.
int fracas_load(struct Fracas *fracas, const char *patch_toml);

// Writes how many frames lie between the start of the fracas_process at which a call acts, and its sound.
int fracas_latency(struct Fracas *fracas, size_t *frames);

// Overwrites two separate buffers with the next frames. The sound does not depend on how many are asked for at once.
// If only the instrument is at fault, they are filled with silence.
int fracas_process(struct Fracas *fracas, float *left, float *right, size_t frames);

// Turns a knob, in its own unit, as `fracas knobs` lists them. An id such as "part2.size" reaches a further part. A
// menu takes the index of its entry, from 0. A level is off at its lowest value.
int fracas_set(struct Fracas *fracas, const char *knob_id, float value);

// Strikes the object that is on this key, where the patch's knobs place it. It holds no note, so a patch of noise
// alone stays silent.
int fracas_hit(struct Fracas *fracas, float note, float velocity);

// As fracas_hit, at a place.
int fracas_hit_at(struct Fracas *fracas, const struct FracasHit *hit);

// Holds a key down. Its sound stays with the listener, as rain all round does.
int fracas_note_on(struct Fracas *fracas, float note, float velocity);

// Lets the nearest key come up, with every note that is held on it.
int fracas_note_off(struct Fracas *fracas, float note);

// Plays a MIDI 1.0 message of up to three bytes. One that Fracas does not follow does nothing.
int fracas_midi(struct Fracas *fracas, uint8_t status, uint8_t first, uint8_t second);

// Fades out all sound within a few milliseconds, and ends every note and emitter. A patch's drone goes on.
int fracas_silence(struct Fracas *fracas);

// Moves and turns the listener. Each pointer has three floats: where it is, the way that its nose points, and the way
// that the top of its head points. It begins at the origin, with y ahead and z up. Any right-handed axes will do.
int fracas_move_listener(struct Fracas *fracas, const float *position, const float *ahead, const float *up);

// Starts an emitter, and writes its id. On an error, that is 0.
int fracas_emitter_start(struct Fracas *fracas, const struct FracasEmitter *emitter, FracasEmitterId *id);

// Moves an emitter to three floats. The hits of its contacts ring on where they landed.
int fracas_emitter_move(struct Fracas *fracas, FracasEmitterId id, const float *position);

// Lets an emitter glide to another speed and gain.
int fracas_emitter_steer(struct Fracas *fracas, FracasEmitterId id, float speed, float gain);

// Moves a knob for one emitter alone, by a share of the knob's range from -1 to 1. An emitter keeps eight such knobs.
int fracas_emitter_offset(struct Fracas *fracas, FracasEmitterId id, const char *knob_id, float share);

// Plays a contact on an emitter whose speed is 0: a hit if the bodies came together, and rubbing while they slide or
// roll. Call it in every step for as long as they touch. The rubbing ends 0.15 s after the last call.
int fracas_emitter_contact(struct Fracas *fracas, FracasEmitterId id, const struct FracasContact *contact);

// Releases an emitter, which rings out where it is.
int fracas_emitter_stop(struct Fracas *fracas, FracasEmitterId id);

// Why the last call that failed on this thread did so, or "" if none has. The text lasts until the next one fails.
const char *fracas_last_error(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* FRACAS_H */
