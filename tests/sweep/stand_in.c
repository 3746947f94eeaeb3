/* Stands in for librtlsdr and libhackrf under their real recorders, and plays a synthetic scene.
 *
 * SCENE lists sines as "Hz dBuV from to ...": each is on in the recordings numbered from..to.
 * FAULT is "kind from": absent, unplug, stall, overrun, slow or unlocked. COUNTER is a file that
 * numbers the recordings. With PACED, samples come in real time.
 */
#include <complex.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { BLOCK = 16384, MOST = 64, NOISE = 1 << 16 };
static double rate, center, gain;
static double complex phasor[MOST], turn[MOST];
static int lines, number, automatic;
static volatile int stopped;
static long played;
static char fault[16];
static float noise[NOISE];
static struct timespec began;

static int has(const char *kind) { return !strcmp(fault, kind); }

__attribute__((constructor)) static void load(void) {
    FILE *counter = fopen(getenv("COUNTER"), "a");
    fseek(counter, 0, SEEK_END);
    number = ftell(counter) / 10;
    fprintf(counter, "%9d\n", getpid());
    fclose(counter);
    int from = 0;
    if (getenv("FAULT")) sscanf(getenv("FAULT"), "%15s %d", fault, &from);
    if (number < from) fault[0] = 0;
}

static void add(double place, double size) {
    phasor[lines] = size * cexp(2 * I * M_PI * drand48());
    turn[lines++] = cexp(2 * I * M_PI * place);
}

static void begin(void) {
    srand48(number);
    double hertz, level;
    int from, to, used;
    for (const char *at = getenv("SCENE");
         sscanf(at, "%lf %lf %d %d%n", &hertz, &level, &from, &to, &used) == 4; at += used) {
        double place = (hertz - center) / rate;
        double ripple = 0.9 * sin(13 * place + 0.4) - 6 * place * place;
        if (fabs(place) < 0.5 && from <= number && number <= to)
            add(place, pow(10, (level + gain - 100 + ripple) / 20));
    }
    add(-0.17, 0.01); /* A spur that keeps its distance from the centre. */
    for (int i = 0; i < NOISE; i++)
        noise[i] = 0.006 * sqrt(-2 * log(1 - drand48())) * cos(2 * M_PI * drand48());
    clock_gettime(CLOCK_MONOTONIC, &began);
}

static uint8_t code(double value, double zero, int flip) {
    return (uint8_t)fmin(fmax(floor(128 * value + zero + 0.5), 0), 255) ^ flip;
}

/* Returns 0 if the radio is gone. */
static int fill(uint8_t *bytes, double zero, int flip) {
    static uint64_t random = 88172645463325252u;
    if (played >= BLOCK && has("unplug")) return 0;
    if (played >= BLOCK && has("stall")) {
        signal(SIGTERM, SIG_IGN);
        for (;;) sleep(1);
    }
    if (has("slow")) usleep(1e6 * BLOCK / rate + 50000);
    for (int i = 0; i < BLOCK; i++, played++) {
        double complex value = 0;
        for (int k = 0; k < lines; k++) value += phasor[k] *= turn[k];
        value += 0.0316 * conj(value) + 0.05 - 0.03 * I;
        if (played < 0.02 * rate) value *= 1 + 8 * exp(-played / (0.002 * rate)); /* Settling. */
        random ^= random << 13, random ^= random >> 7, random ^= random << 17;
        bytes[2 * i] = code(creal(value) + noise[random % NOISE], zero, flip);
        bytes[2 * i + 1] = code(cimag(value) + noise[(random >> 32) % NOISE], zero, flip);
    }
    if (getenv("PACED")) {
        long long due = began.tv_nsec + (long long)(1e9 * played / rate);
        struct timespec until = {began.tv_sec + due / 1000000000, due % 1000000000};
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
    }
    return 1;
}

#define SUCCEEDS(name) int name(void) { return 0; }
SUCCEEDS(rtlsdr_close) SUCCEEDS(rtlsdr_reset_buffer) SUCCEEDS(rtlsdr_set_freq_correction)
SUCCEEDS(rtlsdr_set_direct_sampling)
uint32_t rtlsdr_get_device_count(void) { return !has("absent"); }
const char *rtlsdr_get_device_name(uint32_t index) { return "Stand-in"; }
int rtlsdr_get_device_usb_strings(uint32_t index, char *maker, char *product, char *serial) {
    strcpy(maker, "Synthetic"), strcpy(product, "Stand-in"), strcpy(serial, "1");
    return 0;
}
int rtlsdr_open(void **device, uint32_t index) {
    *device = &rate;
    fputs("[R82XX] PLL not locked!\n", stderr); /* Harmless while the tuner starts. */
    return 0;
}
int rtlsdr_set_sample_rate(void *device, uint32_t hertz) { rate = hertz; return 0; }
int rtlsdr_set_center_freq(void *device, uint32_t hertz) {
    if (has("unlocked")) fputs("[R82XX] PLL not locked!\n", stderr);
    center = hertz;
    return 0;
}
int rtlsdr_get_tuner_gains(void *device, int *gains) {
    static const int steps[] = {0, 100, 200, 300, 400};
    if (gains) memcpy(gains, steps, sizeof steps);
    return 5;
}
int rtlsdr_set_tuner_gain_mode(void *device, int manual) { automatic = !manual; return 0; }
int rtlsdr_set_tuner_gain(void *device, int tenths) { gain = tenths / 10.0; return 0; }
int rtlsdr_cancel_async(void *device) { stopped = 1; return 0; }
int rtlsdr_read_async(void *device, void (*deliver)(uint8_t *, uint32_t, void *), void *context) {
    static uint8_t bytes[2 * BLOCK];
    if (automatic) return -1;
    begin();
    /* The real library also returns 0 when the device is lost. */
    while (!stopped && fill(bytes, 127.5, 0)) deliver(bytes, sizeof bytes, context);
    return 0;
}

typedef struct { void *device; uint8_t *buffer; int length, valid; void *rx, *tx; } Transfer;
static int (*receive)(Transfer *);
SUCCEEDS(hackrf_init) SUCCEEDS(hackrf_exit) SUCCEEDS(hackrf_close) SUCCEEDS(hackrf_stop_rx)
SUCCEEDS(hackrf_set_hw_sync_mode) SUCCEEDS(hackrf_set_baseband_filter_bandwidth)
int hackrf_open_by_serial(const char *serial, void **device) {
    *device = &rate;
    return has("absent") ? -5 : 0;
}
int hackrf_set_sample_rate(void *device, double hertz) { rate = hertz; return 0; }
int hackrf_set_freq(void *device, uint64_t hertz) { center = hertz; return 0; }
int hackrf_set_amp_enable(void *device, uint8_t on) { gain += 11 * on; return 0; }
int hackrf_set_lna_gain(void *device, uint32_t db) { gain += db; return 0; }
int hackrf_set_vga_gain(void *device, uint32_t db) { gain += db; return 0; }
int hackrf_is_streaming(void *device) { return !stopped; }
int hackrf_get_m0_state(void *device, uint32_t *state) {
    memset(state, 0, 40);
    state[4] = has("overrun") ? 3 : 0;
    return 0;
}
static void *stream(void *unused) {
    static uint8_t bytes[2 * BLOCK];
    Transfer transfer = {&rate, bytes, sizeof bytes, sizeof bytes};
    usleep(2000);
    begin();
    while (fill(bytes, 128, 0x80) && !receive(&transfer)) {}
    stopped = 1;
    return NULL;
}
int hackrf_start_rx(void *device, int (*callback)(Transfer *), void *context) {
    pthread_t thread;
    receive = callback;
    return pthread_create(&thread, NULL, stream, NULL);
}
