/* Loads a model's DLL, and makes the calls that the file `asked` lists. The answers go to the file `answered`.
   Both are a series of items: a count of bytes as a double, and then those bytes. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

typedef long (*Init)(double *, long, long, double, double, char *, char **, void **, char **);
typedef long (*GetWave)(double *, long, double *, char **, void *);
typedef long (*Close)(void *);

static FILE *asked, *answered;
static const char *step = "loading";

/* NULL at the end. A zero follows the bytes. */
static void *take(size_t *size) {
    double count;
    if (fread(&count, sizeof count, 1, asked) != 1) return NULL;

    *size = (size_t)count;
    char *bytes = calloc(*size + 1, 1);
    if (!bytes || fread(bytes, 1, *size, asked) != *size) exit(3);
    return bytes;
}

static void give(const void *bytes, size_t size) {
    double count = (double)size;
    fwrite(&count, sizeof count, 1, answered);
    fwrite(bytes, 1, size, answered);
    fflush(answered);
}

static void give_text(const char *text) { give(text ? text : "", text ? strlen(text) : 0); }

/* Ends the run with what went wrong, in place of the empty item that begins an answer. */
static void fail(const char *what, const char *detail) {
    char text[600];
    snprintf(text, sizeof text, "%s%.400s", what, detail ? detail : "");
    give_text(text);
    exit(0);
}

static HMODULE load(const char *path) {
    static wchar_t wide[32768];
    MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, 32768);

    HMODULE library = LoadLibraryExW(wide, NULL, LOAD_WITH_ALTERED_SEARCH_PATH);
    if (!library) {
        char code[40];
        if (GetLastError() == ERROR_MOD_NOT_FOUND) fail("it needs another DLL, which is missing; link that statically, or ship it", NULL);
        snprintf(code, sizeof code, "%lu", GetLastError());
        fail("it cannot be loaded, with Windows error ", code);
    }
    return library;
}

static void run_trial(HMODULE library, char *input) {
    Init init = (Init)GetProcAddress(library, "AMI_Init");
    GetWave get_wave = (GetWave)GetProcAddress(library, "AMI_GetWave");
    Close close_model = (Close)GetProcAddress(library, "AMI_Close");

    size_t setup_size, impulse_size, wave_size;
    double *setup = take(&setup_size), *impulse = take(&impulse_size), *wave = take(&wave_size);
    double sample_interval = setup[0], symbol_time = setup[1];
    long columns = (long)setup[2], rows = impulse_size / sizeof(double) / columns;
    long samples = wave_size / sizeof(double), tick_count = 0;
    double *ticks = calloc(samples + 8, sizeof(double));
    char *output = NULL, *message = NULL;
    void *memory = NULL;

    if (!init || (samples && !get_wave)) fail("it does not export ", init ? "AMI_GetWave" : "AMI_Init");
    step = "AMI_Init";
    if (!init(impulse, rows, columns - 1, sample_interval, symbol_time, input, &output, &memory, &message))
        fail("AMI_Init failed: ", message && *message ? message : "it gave no message");
    if (samples) {
        for (long slot = 0; slot < samples + 8; slot++) ticks[slot] = -1;
        output = NULL;
        step = "AMI_GetWave";
        if (!get_wave(wave, samples, ticks, &output, memory))
            fail("AMI_GetWave failed: ", output && *output ? output : "it gave no out string");
        while (tick_count < samples && ticks[tick_count] >= 0) tick_count++;
    }

    /* The model owns its string only until it is closed. */
    output = strdup(output ? output : "");
    step = "AMI_Close";
    if (close_model && !close_model(memory)) fail("AMI_Close returned 0", NULL);

    give_text("");
    give(impulse, impulse_size);
    give(wave, wave_size);
    give(ticks, tick_count * sizeof(double));
    give_text(output);
}

/* Without this, Wine would start its debugger and wait. */
static LONG WINAPI on_crash(EXCEPTION_POINTERS *crash) {
    char text[60];
    (void)crash;
    snprintf(text, sizeof text, "it crashed in %s", step);
    give_text(text);
    TerminateProcess(GetCurrentProcess(), 4);
    return EXCEPTION_EXECUTE_HANDLER;
}

/* Nothing is ever sent to the standard input, so the read ends only when the command has. */
static DWORD WINAPI end_with_command(void *input) {
    char byte;
    DWORD count;
    ReadFile(input, &byte, 1, &count, NULL);
    return TerminateProcess(GetCurrentProcess(), 5);
}

/* The model gets an empty standard input in its place. */
static void watch_command(void) {
    HANDLE self = GetCurrentProcess(), input;
    if (DuplicateHandle(self, GetStdHandle(STD_INPUT_HANDLE), self, &input, 0, FALSE, DUPLICATE_SAME_ACCESS))
        CreateThread(NULL, 0, end_with_command, input, 0, NULL);
    freopen("NUL", "r", stdin);
}

int main(void) {
    watch_command();
    SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
    SetUnhandledExceptionFilter(on_crash);
    asked = fopen("asked", "rb");
    answered = fopen("answered", "wb");
    if (!asked || !answered) return 3;

    size_t size;
    HMODULE library = load(take(&size));
    for (char *input; (input = take(&size));) run_trial(library, input);
    return 0;
}
