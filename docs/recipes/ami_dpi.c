/* Loads an IBIS-AMI library for SystemVerilog, on Linux. ami_dpi.sv declares these functions. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#include "svdpi.h"

/* Verilator compiles this file as C++. */
#ifdef __cplusplus
extern "C" {
#endif

typedef long Init(double *, long, long, double, double, char *, char **, void **, char **);
typedef long GetWave(double *, long, double *, char **, void *);
typedef long Close(void *);

typedef struct {
    GetWave *get_wave;
    Close *close;
    void *memory;
    double *clock_times;
    int tick_count;
} Model;

/* A bench without its golden model has nothing to compare with, so every failure ends the run. */
static void fail(const char *step, const char *reason) {
    fprintf(stderr, "%s: %s\n", step, reason && *reason ? reason : "failed");
    exit(1);
}

static void *find(void *library, const char *name) {
    void *function = dlsym(library, name);
    if (!function) fail("dlsym", dlerror());
    return function;
}

static double *samples(svOpenArrayHandle array) {
    double *first = (double *)svGetArrayPtr(array);
    if (!first) fail("svGetArrayPtr", "the simulator does not store this array as C does");
    return first;
}

void *ami_open(const char *path, const char *parameters, svOpenArrayHandle impulse, double sample_interval, double ui) {
    void *library = dlopen(path, RTLD_NOW);
    if (!library) fail("dlopen", dlerror());
    Model *model = (Model *)calloc(1, sizeof(Model));
    if (!model) fail("calloc", "out of memory");
    model->get_wave = (GetWave *)find(library, "AMI_GetWave");
    model->close = (Close *)find(library, "AMI_Close");

    Init *init = (Init *)find(library, "AMI_Init");
    char *out = NULL;
    char *message = NULL;
    if (!init(samples(impulse), svSize(impulse, 1), 0, sample_interval, ui, (char *)parameters, &out, &model->memory,
              &message))
        fail("AMI_Init", message);
    return model;
}

void ami_get_wave(void *handle, svOpenArrayHandle wave) {
    Model *model = (Model *)handle;
    int size = svSize(wave, 1);

    /* There is room for a tick at every sample, for some that are late, and for the -1 that ends them. */
    int slots = size + 16;
    model->clock_times = (double *)realloc(model->clock_times, slots * sizeof(double));
    if (!model->clock_times) fail("realloc", "out of memory");
    for (int slot = 0; slot < slots; slot++) model->clock_times[slot] = -1;

    char *out = NULL;
    if (!model->get_wave(samples(wave), size, model->clock_times, &out, model->memory)) fail("AMI_GetWave", out);
    model->tick_count = 0;
    while (model->tick_count < slots && model->clock_times[model->tick_count] >= 0) model->tick_count++;
}

int ami_tick_count(void *handle) { return ((Model *)handle)->tick_count; }

double ami_tick(void *handle, int index) {
    Model *model = (Model *)handle;
    if (index < 0 || index >= model->tick_count) fail("ami_tick", "the index must be below ami_tick_count");
    return model->clock_times[index];
}

void ami_close(void *handle) {
    Model *model = (Model *)handle;
    if (!model->close(model->memory)) fail("AMI_Close", NULL);
    free(model->clock_times);
    free(model);
}

#ifdef __cplusplus
}
#endif
