/* A small receiver, y[n] = x[n] + echo * x[n - UI], with one deliberate mistake chosen by -DFAULT=NAME. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    NONE, CRASHES, HANGS, EXITS, CHATTERS, FAILS_INIT, NAN_AT_RANGE_END, CRASHES_AT_RANGE_END, ACCEPTS_ANYTHING,
    UNBALANCED_STRING, WRONG_ROOT, FORGETS_OUTPUT, WRITES_PAST_MATRIX, WRITES_PAST_WAVE, WRITES_INPUT, OVERRUNS_CLOCK,
    NO_TERMINATOR, TICKS_RESTART, DIFFERS_EACH_RUN, GLOBAL_STATE, FORGETS_BETWEEN_CALLS, KEEPS_INIT_STATE,
    TRUNCATES_UI, ASSUMES_32_SAMPLES, VIEWS_DISAGREE, SKIPS_AGGRESSORS, COLUMNS_LEAK, LEAKS_MEMORY, SLOW,
    HALF_RATE_TICKS, EIGHTH_RATE_TICKS, GLITCHES_WHEN_ON, LEAKS_WHEN_ON, GLOBAL_CLOCK, LOSES_TICKS, NULL_OUT, ONLY_64,
    GIVES_NO_SIGNAL, FILTERS_ONLY_IN_INIT, USES_CLOCK_TIMES, USES_CLOCK_WAVE, ECHOES_INPUT,
    RESOLVE_DRIFTS, RESOLVE_FORGETS, SLICES, GIVES_NO_TICKS, WRITES_WHEN_OFF, NEEDS_A_PARTNER, TRUSTS_ITS_FILE,
    STROBE_ENDS_EARLY, NEEDS_AN_EDGE, MUTES_AFTER_SILENCE, COMPRESSES_UNSEEN, ADAPTS_AWAY,
    POLE_PER_SAMPLE, POLE_PER_SAMPLE_IN_GET_WAVE, AGC_COUNTS_SAMPLES, CLOCK_RUNS_ON, FAILS_SILENTLY, ENDS_WITH_A_BLANK_LINE,
    PICKS_TWO_PORTS
};
enum { fault = FAULT, HISTORY = 1024 };
#define IS(name) ((int)fault == (int)(name))

/* Lawful traits, to go with a mistake or without one. */
#ifndef AGC
#define AGC 0 /* Init scales the channel's area to 0.5, and returns the gain as `level`. */
#endif
#ifndef TIED
#define TIED 0 /* Init halves `echo` where the area is 0.9, as that of the checks' channel is, and a UI is short. */
#endif
#ifndef NOISE
#define NOISE 0 /* GetWave adds white noise, whose peak is this many volts at 32 samples per UI. */
#endif
#ifndef OFFSET
#define OFFSET 0 /* GetWave adds this many volts. */
#endif
#ifndef COMPRESSES
#define COMPRESSES 0
#endif
#ifndef GAIN_NOISE
#define GAIN_NOISE 0 /* GetWave's gain varies at random by up to this share. */
#endif
#ifndef STEP
#define STEP 0 /* GetWave rounds each sample to a multiple of this many volts. */
#endif
#ifndef LATENCY_UI
#define LATENCY_UI 0 /* Of GetWave alone. */
#endif
/* With THRESHOLD, Init returns PAM4 thresholds at 0 V and that far to each side. GetWave returns LATER in its place. */
#if defined THRESHOLD && !defined LATER
#define LATER THRESHOLD
#endif

typedef struct {
    double gain, pole, start, *line;
    unsigned long random, delayed;
    double echo, delay, interval, ui, history[HISTORY];
    unsigned long position, samples, ticks, quiet;
    int is_on, is_training, strobe_is_high;
    char out[256], msg[1024], file[512];
} Lane;

static Lane shared;
static int runs;
static double elapsed;
static unsigned long shared_ticks;
void *volatile kept;

static void filter(Lane *lane, double *wave, long size) {
    unsigned long whole = (unsigned long)lane->delay;
    double share = lane->delay - whole;
    for (long i = 0; i < size; i++, lane->position++) {
        lane->history[lane->position % HISTORY] = wave[i];
        double near = lane->history[(lane->position - whole) % HISTORY];
        double far = lane->history[(lane->position - whole - 1) % HISTORY];
        wave[i] += lane->echo * (near + share * (far - near));
        wave[i] *= lane->gain;
    }
}

static void pole(Lane *lane, double *wave, long size, double weight) {
    for (long i = 0; i < size; i++) wave[i] = lane->pole += weight * (wave[i] - lane->pole);
}

static void clear(Lane *lane) {
    memset(lane->history, 0, sizeof lane->history);
    lane->pole = 0;
}

static void add_traits(Lane *lane, double *wave, long size) {
    unsigned long length = (unsigned long)(LATENCY_UI * lane->delay + 0.5);
    if (length && !lane->line) lane->line = calloc(length, sizeof *wave);

    for (long i = 0; (NOISE || GAIN_NOISE || STEP || OFFSET || COMPRESSES || length) && i < size; i++) {
        lane->random = (lane->random * 1103515245 + 12345) % 0x80000000;
        if (COMPRESSES) wave[i] = 2 * tanh(wave[i] / 2);
        double draw = lane->random / (double)0x40000000 - 1;
        wave[i] += OFFSET + (NOISE * sqrt(lane->delay / 32) + GAIN_NOISE * wave[i]) * draw;
        if (STEP) wave[i] = STEP * round(wave[i] / (double)STEP);
        if (!length) continue;

        double *slot = &lane->line[lane->delayed++ % length], oldest = *slot;
        *slot = wave[i];
        wave[i] = oldest;
    }
}

#ifdef THRESHOLD
static void return_thresholds(Lane *lane, double volts) {
#ifdef LISTED
    sprintf(lane->out, "(link (level 1) (PAM_Thresholds \"%g 0 %g\"))", -volts, volts);
#else
    sprintf(lane->out, "(link (level 1) (PAM4_LowerThreshold %g) (PAM4_UpperThreshold %g))", -volts, volts);
#endif
}
#endif

long AMI_Init(double *matrix, long rows, long aggressors, double interval, double ui, char *in, char **out,
              void **handle, char **msg) {
    Lane *lane = *handle = IS(GLOBAL_STATE) ? memset(&shared, 0, sizeof shared) : calloc(1, sizeof *lane);
    const char *echo = strstr(in, "(echo ");
    *lane = (Lane){.echo = echo ? atof(echo + 6) : -0.25, .delay = ui / interval, .interval = interval, .ui = ui};
    *msg = "";
    if (IS(FAILS_SILENTLY)) return 0;
    *msg = "echo must be from -0.5 to 0";
    if (IS(FAILS_INIT) || (!IS(ACCEPTS_ANYTHING) && (lane->echo < -0.5 || lane->echo > 0))) return 0;
    *msg = "this model needs 64 samples per UI";
    if (IS(ONLY_64) && fabs(lane->delay - 64) > 1e-3) return 0;
    *msg = IS(ECHOES_INPUT) ? strncpy(lane->msg, in, sizeof lane->msg - 1) : "fine";
    strcpy(lane->out, IS(WRONG_ROOT) ? "(other (level 1))" : "(link (level 1))");
    if (!IS(NULL_OUT)) *out = lane->out;
    lane->is_on = strstr(in, "(mode 1)") != NULL;
    shared_ticks = 0;

    const char *id = strstr(in, "(BCI_ID \"");
    lane->is_training = strstr(in, "(BCI_State \"Training") != NULL;
    if (id) {
        sprintf(lane->out, "(link (level 1) (BCI_State \"%s\"))", lane->is_training ? "Training" : "Off");
        sscanf(id, "(BCI_ID \"%500[^\"]", lane->file);
        FILE *file = lane->is_training || (IS(WRITES_WHEN_OFF) && strchr(lane->file, '/')) ? fopen(lane->file, "w") : NULL;
        if (file) fputs("taps: 1", file), fclose(file);
    }

    if (IS(CHATTERS)) puts("{ this is no JSON");
    if (IS(EXITS)) exit(0);
    if (IS(CRASHES_AT_RANGE_END) && lane->echo == -0.5) abort();
    if (IS(NAN_AT_RANGE_END) && lane->echo == 0) matrix[5] = NAN;
    if (IS(WRITES_INPUT)) strtok(in, " ");
    if (IS(WRITES_PAST_MATRIX)) matrix[rows * (aggressors + 1)] = 0;
    if (IS(TRUNCATES_UI)) lane->delay = floor(lane->delay);
    if (IS(ASSUMES_32_SAMPLES)) lane->delay = 32;
    if (IS(DIFFERS_EACH_RUN)) lane->echo += 1e-5 * runs++;

    double area = 0;
    for (long row = 0; row < rows; row++) area += matrix[row] * (IS(AGC_COUNTS_SAMPLES) ? ui / 32 : interval);
    lane->gain = AGC ? 0.5 / fmax(fabs(area), 1e-3) : 1;
    if (AGC) sprintf(lane->out, "(link (level %.17g))", lane->gain);
    if (TIED && fabs(area - 0.9) < 0.01 && lane->delay < 20) lane->echo /= 2;
    if (IS(CLOCK_RUNS_ON)) lane->start = elapsed;
#ifdef THRESHOLD
    return_thresholds(lane, THRESHOLD);
#endif

    for (long column = 0; column <= (IS(SKIPS_AGGRESSORS) ? 0 : aggressors); column++) {
        if (!IS(COLUMNS_LEAK)) clear(lane);
        filter(lane, matrix + column * rows, rows);
        if (IS(POLE_PER_SAMPLE)) pole(lane, matrix + column * rows, rows, 0.1);
        if (IS(POLE_PER_SAMPLE_IN_GET_WAVE)) pole(lane, matrix + column * rows, rows, 1 - pow(0.9, 32 / lane->delay));
    }
    if (!IS(KEEPS_INIT_STATE)) clear(lane);
    if (IS(VIEWS_DISAGREE)) lane->echo /= 2;
    return 1;
}

#ifndef HIDE_GET_WAVE
long AMI_GetWave(double *wave, long size, double *clock_times, char **out, void *handle) {
    Lane *lane = handle;
    if (IS(CRASHES)) *(volatile int *)kept = 1;
    if (IS(ENDS_WITH_A_BLANK_LINE)) fputs("last words\n\n", stderr), abort();
    while (IS(HANGS)) sleep(1);
    if (IS(SLOW)) usleep(size / 4);
    if (IS(LEAKS_MEMORY) || (IS(LEAKS_WHEN_ON) && lane->is_on)) kept = memset(malloc(size / 4 + 1), 1, size / 4 + 1);
    if (IS(FORGETS_BETWEEN_CALLS)) clear(lane);
    if (IS(TICKS_RESTART)) lane->samples = lane->ticks = 0;

    if (IS(NEEDS_A_PARTNER) && lane->is_training) return 0;
    if (IS(TRUSTS_ITS_FILE) && lane->is_training) {
        char text[16] = {0};
        FILE *file = fopen(lane->file, "r");
        lane->is_on = fgets(text, sizeof text, file) && strchr(text, ':')[1];
        fclose(file);
    }
    for (long i = 0; IS(SLICES) && i < size; i++) wave[i] = wave[i] > 0 ? 0.5 : wave[i] < 0 ? -0.5 : 0;

    for (long i = 0; IS(MUTES_AFTER_SILENCE) && i < size; i++) {
        lane->quiet = wave[i] == 0 || lane->quiet > 500 * lane->delay ? lane->quiet + 1 : 0;
        wave[i] = lane->quiet > 500 * lane->delay ? 0 : wave[i] / (1 + 0.01 * fabs(wave[i]));
    }
    for (long i = 0; IS(COMPRESSES_UNSEEN) && i < size; i++) wave[i] /= 1 + 4 * fabs(wave[i]);

    if (IS(ADAPTS_AWAY))
        for (long i = 0; i < size; i++) lane->echo = fmin(lane->echo + 0.01 * fabs(wave[i]) / lane->delay, 1), filter(lane, wave + i, 1);
    else if (!IS(FILTERS_ONLY_IN_INIT)) filter(lane, wave, size);
    if (IS(POLE_PER_SAMPLE) || IS(POLE_PER_SAMPLE_IN_GET_WAVE)) pole(lane, wave, size, 0.1);
    add_traits(lane, wave, size);
#ifdef THRESHOLD
    return_thresholds(lane, LATER);
#endif
    if (IS(GLITCHES_WHEN_ON) && lane->is_on) wave[0] += 0.1;
    if (IS(GIVES_NO_SIGNAL)) memset(wave, 0, size * sizeof *wave);
    if (IS(NEEDS_AN_EDGE) && clock_times[0] == -1 && size > 1000) wave[0] = NAN;

    long slot = 0, takes_times = IS(USES_CLOCK_TIMES) || IS(NEEDS_AN_EDGE), takes_wave = IS(USES_CLOCK_WAVE) || IS(STROBE_ENDS_EARLY);
    for (long i = 0; takes_wave && i < size && !(IS(STROBE_ENDS_EARLY) && clock_times[i] == -1); i++) {
        int is_high = clock_times[i] > 1e-9;
        double tick = (lane->samples + i) * lane->interval - lane->ui / 2;
        if (is_high != lane->strobe_is_high && tick >= 0) clock_times[slot++] = tick;
        lane->strobe_is_high = is_high;
    }
    lane->samples += size;
    if (IS(CLOCK_RUNS_ON)) elapsed += size * lane->interval;

    while (takes_times && clock_times[slot] != -1) clock_times[slot++] -= lane->ui / 2;
    while (!takes_times && !takes_wave && !IS(GIVES_NO_TICKS) && !IS(SLICES) && (lane->ticks + 0.001) * lane->ui < lane->samples * lane->interval) {
        if (!IS(LOSES_TICKS) || size > 40) clock_times[slot++] = lane->start + (IS(GLOBAL_CLOCK) ? shared_ticks++ : lane->ticks) * lane->ui;
        lane->ticks += IS(HALF_RATE_TICKS) ? 2 : IS(EIGHTH_RATE_TICKS) ? 8 : 1;
    }
    if (!IS(NO_TERMINATOR)) clock_times[slot] = -1;

    if (IS(OVERRUNS_CLOCK)) clock_times[slot + 20] = -1;
    if (IS(WRITES_PAST_WAVE)) wave[size] = 0;
    if (!IS(NULL_OUT)) *out = IS(UNBALANCED_STRING) ? "(link (level 1)" : IS(FORGETS_OUTPUT) ? "(link)" : lane->out;
    return 1;
}
#endif

long AMI_Close(void *handle) {
    free(((Lane *)handle)->line);
    if (!IS(GLOBAL_STATE)) free(handle);
    return 1;
}

#ifdef RESOLVES
long AMI_Resolve(double ui, char *in, char **out) {
    static int calls;
    *out = malloc(64);
    if (strstr(in, "(mode 1)") && IS(PICKS_TWO_PORTS)) return strcpy(*out, "(link (Ts4file \"two.s2p\"))") != NULL;
    if (IS(PICKS_TWO_PORTS)) return strcpy(*out, "(link (Ts4file \"four.s4p\"))") != NULL;
    sprintf(*out, IS(RESOLVE_FORGETS) ? "(link)" : "(link (Rx_Noise %g))", 1e-3 * (IS(RESOLVE_DRIFTS) ? ++calls : 1));
    return 1;
}

long AMI_Resolve_Close(char *out) {
    free(out);
    return 1;
}
#endif
