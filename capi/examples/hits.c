// Strikes a patch three times, and writes two seconds as raw stereo floats at 48 kHz.
//
//   cc hits.c -I target/capi target/capi/libfracas.a -lm -lpthread -ldl -o hits
//   ./hits assets/patches/glass.toml hits.raw

#include <stdio.h>
#include <stdlib.h>

#include "fracas.h"

enum { RATE_HZ = 48000, BLOCK = 480, BLOCKS = 200 };

static void fail(const char *why) {
    fprintf(stderr, "hits: %s\n", why);
    exit(1);
}

static void check(int code) {
    if (code != FRACAS_OK) fail(fracas_last_error());
}

static char *read_text(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file || fseek(file, 0, SEEK_END) != 0) fail("cannot read the patch");
    long bytes = ftell(file);
    char *text = bytes < 0 ? NULL : calloc((size_t)bytes + 1, 1);
    rewind(file);
    if (!text || fread(text, 1, (size_t)bytes, file) != (size_t)bytes) fail("cannot read the patch");
    fclose(file);
    return text;
}

int main(int count, char **arguments) {
    if (count != 3) fail("give a patch and a file to write");
    char *patch = read_text(arguments[1]);
    Fracas *fracas;
    int code = fracas_new(patch, RATE_HZ, &fracas);
    free(patch);
    check(code);
    FILE *out = fopen(arguments[2], "wb");
    if (!out) fail("cannot write the file");

    FracasHit at_the_left = FRACAS_HIT_INIT;
    at_the_left.note = 55.0f;
    at_the_left.position[0] = -2.0f;
    for (int block = 0; block < BLOCKS; block++) {
        if (block == 0) check(fracas_hit(fracas, 60.0f, 1.0f));
        if (block == 50) check(fracas_hit(fracas, 67.0f, 1.0f));
        if (block == 100) check(fracas_hit_at(fracas, &at_the_left));

        float left[BLOCK], right[BLOCK];
        check(fracas_process(fracas, left, right, BLOCK));
        for (int frame = 0; frame < BLOCK; frame++) {
            float both[2] = {left[frame], right[frame]};
            if (fwrite(both, sizeof both, 1, out) != 1) fail("cannot write the file");
        }
    }
    fracas_free(fracas);
    return fclose(out) != 0;
}
