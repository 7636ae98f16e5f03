/* A wire with habits of vendors' models, which the parameter `habit` names. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    char in[2048], out[2048];
    double gain, samples_per_ui, ui;
    long samples, ticks;
    /* A pipeline of so many samples. */
    double *line;
    long length;
    double hiss, decision;
    unsigned long long random;
} Lane;

static int has(const Lane *lane, const char *habit) { return strstr(lane->in, habit) != NULL; }

/* The number after a word of the habit, as in "ticks, delays 1024", or 0. */
static double amount(const Lane *lane, const char *word) {
    const char *found = strstr(lane->in, word);
    return found ? atof(found + strlen(word)) : 0;
}

static double uniform(Lane *lane) {
    lane->random = lane->random * 6364136223846793005ULL + 1442695040888963407ULL;
    return ((lane->random >> 11) + 0.5) / 9007199254740992.0;
}

/* What only GetWave does, and no parameter declares: latency, decisions, a saturation, an offset, noise, and bursts of inverted symbols. */
static void disturb(Lane *lane, double *wave, long size) {
    double offset = amount(lane, "shifts "), sigma = amount(lane, "hisses ");
    long burst = amount(lane, "flips "), period = amount(lane, "every "), per_ui = lround(lane->samples_per_ui);
    int decides = has(lane, "decides");
    long wakes = amount(lane, "sleeps ");
    double limit = amount(lane, "limits ");

    for (long i = 0, sample = lane->samples; i < size; i++, sample++) {
        if (lane->length) {
            double oldest = lane->line[sample % lane->length];
            lane->line[sample % lane->length] = wave[i];
            wave[i] = oldest;
        }
        if (limit) wave[i] = limit * tanh(wave[i] / limit);
        if (decides && sample % per_ui == 0) lane->decision = wave[i] > 0 ? 0.5 : -0.5;
        if (decides) wave[i] = lane->decision;
        if (sigma && sample % per_ui == 0) lane->hiss = sigma * sqrt(-2 * log(uniform(lane))) * cos(2 * M_PI * uniform(lane));
        if (burst && sample / per_ui % period < burst) wave[i] = -wave[i];
        if (sample / per_ui < wakes) wave[i] = 0;
        wave[i] += offset + lane->hiss;
    }
}

/* Writes a string parameter as an out string, with parentheses for its brackets and quotes for its apostrophes. */
static char *repeat(const char *in, const char *opening, char *out) {
    char *end = out + strlen(strcpy(out, "(wire "));
    for (const char *c = strstr(in, opening) + strlen(opening); *c != '"'; c++) {
        *end++ = *c == '[' ? '(' : *c == ']' ? ')' : *c == '\'' ? '"' : *c;
    }
    strcpy(end, ")");
    return out;
}

long AMI_Resolve(double ui, char *in, char **out) {
    *out = repeat(in, "(resolves \"", malloc(2048));
    return !strstr(in, "\"returns zero");
}

long AMI_Resolve_Close(char *out) {
    free(out);
    return 1;
}

long AMI_Init(double *matrix, long rows, long aggressors, double interval, double ui, char *in, char **out,
              void **handle, char **msg) {
    Lane *lane = *handle = calloc(1, sizeof *lane);
    *lane = (Lane){.gain = 1, .samples_per_ui = ui / interval, .ui = ui};
    *msg = strncpy(lane->in, in, sizeof lane->in - 1);
    *out = repeat(in, "(says \"", lane->out);

    lane->length = amount(lane, "delays ") * lround(lane->samples_per_ui);
    lane->line = calloc(lane->length + 1, sizeof(double));

    if (has(lane, "\"crashes")) abort();
    while (has(lane, "\"hangs")) sleep(1);
    if (has(lane, "\"halves")) lane->gain = 0.5;
    if (has(lane, "\"adapts")) {
        double area = 0;
        for (long row = 0; row < rows; row++) area += matrix[row] * interval;
        lane->gain = 0.1 / fabs(area);
    }

    for (long row = 0; row < rows * (aggressors + 1); row++) matrix[row] *= lane->gain;
    return 1;
}

long AMI_GetWave(double *wave, long size, double *clock_times, char **out, void *handle) {
    Lane *lane = handle;
    for (long i = 0; i < size; i++) wave[i] *= lane->gain;
    disturb(lane, wave, size);
    lane->samples += size;

    /* The late clock samples on the edges. */
    int is_late = has(lane, "\"ticks late");
    /* Another follows sinusoidal jitter of a known size and cycle exactly. */
    double size_ui = amount(lane, "follows "), cycle = amount(lane, "cycle "), latency = amount(lane, "delays ");
    for (int ticks = has(lane, "\"ticks"); ticks; lane->ticks++) {
        double tick = lane->ticks;
        if (size_ui && tick > latency) tick += size_ui * sin(2 * M_PI * (tick - latency) / cycle);
        if (tick * lane->samples_per_ui >= lane->samples - 0.5) break;

        double phase = is_late ? 0.5 - 0.5 / lane->samples_per_ui : 0;
        if (!is_late || lane->ticks >= 6000) *clock_times++ = (tick + phase) * lane->ui;
    }
    *clock_times = -1;
    *out = "(wire)";
    return 1;
}

long AMI_Close(void *handle) {
    free(((Lane *)handle)->line);
    free(handle);
    return 1;
}
