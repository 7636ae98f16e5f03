/* The rules that hold for every model. Usage: any_model rules|cycles|dump LIBRARY ROOT_NAME */
#include <xmmintrin.h>

#include "host.h"

enum { LENGTH = 300 * SAMPLES, LANES = 4 };
static char root[64];

static void refused(Lane *lane, long status, const char *cause) {
    double wave[4] = {0};
    CHECK(status == 0);
    HAS(lane->msg, cause);
    CHECK(is_tree(lane->out));
    CHECK(run(lane, wave, 4) == 0);
    HAS(lane->out, root);
    CHECK(close_lane(lane->handle) == 1);
}

static void bad_init_arguments(void) {
    Lane l = {0};
    double *m = l.matrix, bad_times[] = {0, -DT, NAN, INFINITY};
#define INIT(matrix, rows, aggressors, dt, ui, in) init(matrix, rows, aggressors, dt, ui, in, &l.out, &l.handle, &l.msg)
    refused(&l, INIT(NULL, ROWS, 0, DT, UI, ""), "impulse_matrix is a null pointer");
    refused(&l, INIT((double *)((char *)m + 1), ROWS, 0, DT, UI, ""), "not aligned");
    refused(&l, INIT(m, -1, 0, DT, UI, ""), "number_of_rows is -1");
    refused(&l, INIT(m, ROWS, -1, DT, UI, ""), "aggressors is -1");
    refused(&l, INIT(m, LONG_MAX, LONG_MAX, DT, UI, ""), "too large");
    refused(&l, INIT(m, ROWS, 0, DT, UI, NULL), "AMI_parameters_in is a null pointer");
    refused(&l, INIT(m, ROWS, 0, DT, UI, "(a (b 1)"), "line 1, column 1");
    for (int i = 0; i < 4; i++) {
        refused(&l, INIT(m, ROWS, 0, bad_times[i], UI, ""), "sample_interval is");
        refused(&l, INIT(m, ROWS, 0, DT, bad_times[i], ""), "bit_time is");
    }
    l.out = "(untouched)";
    refused(&l, init(m, ROWS, 0, DT, UI, "", NULL, &l.handle, &l.msg), "AMI_parameters_out is a null pointer");
    CHECK(init(m, ROWS, 0, DT, UI, "", &l.out, &l.handle, NULL) == 0);
    HAS(l.out, "msg is a null pointer");
    CHECK(close_lane(l.handle) == 1);
    l.handle = NULL;
    refused(&l, init(m, ROWS, 0, DT, UI, "", &l.out, NULL, &l.msg), "AMI_memory_handle is a null pointer");
    CHECK(init(NULL, 0, 0, 0, 0, NULL, NULL, NULL, NULL) == 0);
    m[ROWS + 2] = NAN;
    refused(&l, INIT(m, ROWS, 1, DT, UI, ""), "row 2 of column 1 is NaN");
}

static void bad_get_wave_arguments(void) {
    const char *causes[] = {"wave is a null pointer", "wave_size is -1", "non-finite sample", "AMI_parameters_out", "too large"};
    for (int i = 0; i < (sizeof(long) > 4 ? 5 : 4); i++) {
        Lane lane;
        double wave[64] = {0}, clock[16] = {5};
        start(&lane, "");
        CHECK(run(&lane, wave, 0) == 1 && run(&lane, NULL, 0) == 1);
        CHECK(get_wave(wave, 64, NULL, &lane.out, lane.handle) == 1);
        wave[40] = i == 2 ? NAN : 0;
        CHECK(get_wave(i ? wave : NULL, i == 1 ? -1 : i == 4 ? LONG_MAX : 64, clock, i == 3 ? NULL : &lane.out, lane.handle) == 0);
        memset(wave, 0, sizeof wave);
        CHECK(clock[0] == -1 && run(&lane, wave, 64) == 0);
        HAS(lane.out, causes[i]);
        CHECK(close_lane(lane.handle) == 1);
    }
    CHECK(get_wave(NULL, 1, NULL, NULL, NULL) == 0);
}

static int count(const char *text, const char *part) {
    int found = 0;
    for (; (text = strstr(text, part)) != NULL; text++) found++;
    return found;
}

static void odd_but_legal_input(void) {
    const char *inputs[] = {"", " ", "( )", "()", "( (nonsense 1))", "(another_root)"};
    for (int i = 0; i < 6; i++) {
        Lane lane;
        start_at(&lane, inputs[i], UI / (i % 2 ? 31.999999 : 24.5));
        CHECK(lane.status == 1 && is_tree(lane.out) && strncmp(lane.out, root, strlen(root)) == 0);
        /* A search that ends on its limit warns of the channel, not of the input. */
        CHECK((count(lane.msg, "warning") > count(lane.msg, "the search for")) == (i >= 4));
        CHECK(close_lane(lane.handle) == 1);
    }
}

typedef struct {
    unsigned seed;
    const long *sizes;
    long tick_count;
    double wave[LENGTH], ticks[MOST_TICKS];
} Job;

THREAD(work) {
    Job *job = argument;
    Lane lane;
    fill(job->wave, LENGTH, job->seed);
    start(&lane, "");
    char *msg = lane.msg, *out = lane.out, *msg_copy = strdup(msg), *out_copy = strdup(out);
    unsigned mode = _mm_getcsr() & ~0x3f;
    for (long done = 0, size, call = 0; done < LENGTH; done += size, call++) {
        size = job->sizes[call % 4] < LENGTH - done ? job->sizes[call % 4] : LENGTH - done;
        CHECK(run(&lane, job->wave + done, size) == 1);
        memcpy(job->ticks + job->tick_count, lane.ticks, lane.tick_count * sizeof(double));
        job->tick_count += lane.tick_count;
    }
    CHECK((_mm_getcsr() & ~0x3f) == mode && !strcmp(msg, msg_copy) && !strcmp(out, out_copy));
    CHECK(close_lane(lane.handle) == 1);
    free(msg_copy), free(out_copy);
    return 0;
}

static const long WHOLE[4] = {LENGTH, LENGTH, LENGTH, LENGTH}, RAGGED[4] = {1, 77, 1, 3 * ROWS};

static void lanes_on_threads_equal_lanes_alone(void) {
    static Job alone[LANES], together[LANES];
    Thread threads[LANES];
    for (int i = 0; i < LANES; i++) {
        alone[i].seed = together[i].seed = i;
        alone[i].sizes = WHOLE, together[i].sizes = RAGGED;
        /* On a thread too: MinGW gives only the main one the x87's full precision, which its `exp` then uses. */
        start_thread(&threads[i], work, &alone[i]);
        join_thread(threads[i]);
    }
    for (int i = 0; i < LANES; i++) start_thread(&threads[i], work, &together[i]);
    for (int i = 0; i < LANES; i++) {
        join_thread(threads[i]);
        CHECK(!memcmp(alone[i].wave, together[i].wave, sizeof alone[i].wave));
        CHECK(!memcmp(alone[i].ticks, together[i].ticks, sizeof alone[i].ticks));
    }
}

static void cycles(void) {
    for (int i = 0; i < 1000; i++) {
        Lane lane;
        double wave[200];
        fill(wave, 200, i);
        start(&lane, "");
        CHECK(lane.status == 1 && run(&lane, wave, 200) == 1 && close_lane(lane.handle) == 1);
    }
}

/* In volts and UI, for comparing one platform or instruction set with another. */
static void dump(void) {
    static Job job = {.sizes = RAGGED};
    Lane lane;
    start(&lane, "");
    work(&job);
    for (int i = 0; i < 3 * ROWS; i++) printf("%.17g\n", lane.matrix[i] * UI);
    for (int i = 0; i < LENGTH; i++) printf("%.17g\n", job.wave[i]);
    for (int i = 0; i < job.tick_count; i++) printf("%.17g\n", job.ticks[i] / UI);
    close_lane(lane.handle);
}

int main(int count, char **arguments) {
    if (count != 4) return 2;
    load(arguments[2]);
    snprintf(root, sizeof root, "(%s", arguments[3]);
    if (!strcmp(arguments[1], "dump")) dump();
    if (!strcmp(arguments[1], "cycles")) cycles();
    if (!strcmp(arguments[1], "rules")) {
        bad_init_arguments();
        bad_get_wave_arguments();
        odd_but_legal_input();
        lanes_on_threads_equal_lanes_alone();
    }
    close_library(library);
    return finish();
}
