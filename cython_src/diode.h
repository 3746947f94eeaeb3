/* The quasi-peak detector's diode and capacitor. A fraction in `length` weighs the last sample. */

/* `drift` and `forgotten` are summed apart from the voltage, as they would round away in it; only
 * the periodic solve needs them. `area` is the voltage's integral. */
typedef struct {
    vec voltage, drift, forgotten, area;
} Charge;

enum { SPAN = HOP / CHUNK };

typedef struct {
    float voltage[LANES], drift[LANES], forgotten[LANES];
    /* Over so many chunks without current: the share of a voltage that is lost, and its area. */
    float lost[SPAN + 1], lasting[SPAN + 1];
} Capacitor;

static void capacitor_begin(Capacitor *capacitor, const Detectors *detectors)
{
    const double out = detectors->discharge, chunk = CHUNK / (1 + out * CHUNK / 2);
    double lasting = 0;
    memset(capacitor, 0, sizeof *capacitor);
    for (int gap = 1; gap <= SPAN; gap++) {
        lasting += (1 - out * lasting) * chunk;
        capacitor->lasting[gap] = (float)lasting;
        capacitor->lost[gap] = (float)(out * lasting);
    }
}

typedef struct {
    vec change, forgetting;
} Charging;

/* A chunk that raises the voltage by more than this share is taken again sample by sample. */
#define STEEP 0.1f

/* The diode's current over the excess of the envelope; `bias` is DIODE_BIAS times the voltage. */
INLINE vec conduction(vec level, vec excess, vec bias)
{
    return v_mul(excess, v_rsqrt(v_add_product(v_all(TINY), excess, v_add(level, bias))));
}

/* One trapezoidal step over `count` samples, linearised about the voltage at its start. */
INLINE Charging charging(const float *at, int count, float charge, float discharge, vec voltage)
{
    const vec zero = v_all(0), bias = v_mul(voltage, v_all((float)DIODE_BIAS));
    const vec leak = v_all(discharge * (float)count);
    vec current[2], slope[2]; /* two sums halve the wait for each */
    for (int i = 0; i < count; i++) {
        vec level = v_larger(voltage, v_load(at + i * LANES)), excess = v_sub(level, voltage);
        vec root = conduction(level, excess, bias);
        current[i % 2] = i < 2 ? v_mul(excess, root) : v_add_product(current[i % 2], excess, root);
        slope[i % 2] = i < 2 ? root : v_add(slope[i % 2], root);
    }
    if (count > 1) {
        current[0] = v_add(current[0], current[1]);
        slope[0] = v_add(slope[0], slope[1]);
    }
    vec damping = v_reciprocal(
        v_add_product(v_all(1 + discharge * (float)count / 2), slope[0], v_all(0.75f * charge)));
    vec net = v_add_product(v_sub_product(zero, leak, voltage), current[0], v_all(charge));
    Charging result;
    result.change = v_mul(net, damping);
    result.forgetting = v_mul(v_add_product(leak, slope[0], v_all(1.5f * charge)), damping);
    return result;
}

INLINE Charge charged(Charge before, Charging by, float time, int solving)
{
    Charge after = before;
    after.voltage = v_add(before.voltage, by.change);
    after.area = v_add_product(before.area, v_add(before.voltage, after.voltage), v_all(time / 2));
    if (solving) {
        after.drift = v_add(before.drift, by.change);
        after.forgotten =
            v_add_product(before.forgotten, v_sub(v_all(1), before.forgotten), by.forgetting);
    }
    return after;
}

INLINE Charge charged_singly(Charge state, const float *at, float charge, float discharge,
                             float weight, int solving)
{
    Charging by = charging(at, 1, charge * weight, discharge * weight, state.voltage);
    return charged(state, by, weight, solving);
}

/* The capacitor over a gap of so many chunks in which no lane conducts. */
INLINE Charge leaked(Charge before, const Capacitor *capacitor, int gap, int solving)
{
    const vec lost = v_all(capacitor->lost[gap]);
    Charge after = before;
    after.voltage = v_sub_product(before.voltage, lost, before.voltage);
    after.area = v_add_product(before.area, before.voltage, v_all(capacitor->lasting[gap]));
    if (solving) {
        after.drift = v_sub_product(before.drift, lost, before.voltage);
        after.forgotten = v_add_product(before.forgotten, v_sub(v_all(1), before.forgotten), lost);
    }
    return after;
}

/* The chunks that may conduct are listed first, as a branch on each could not be predicted. */
INLINE void charge_span(const Detectors *detectors, const Capacitor *capacitor, Charge *state,
                        const float *envelope, const float *tops, int chunks, int solving)
{
    const float in = detectors->charge, out = detectors->discharge;
    int listed[SPAN], count = 0, done = 0;
    vec least[VECTORS];
    for (int i = 0; i < VECTORS; i++) least[i] = leaked(state[i], capacitor, chunks, 0).voltage;
    for (int chunk = 0; chunk < chunks; chunk++, tops += LANES) {
        int conducts = 0;
        for (int i = 0; i < VECTORS; i++) conducts |= v_any_above(v_load(tops + i * WIDTH), least[i]);
        listed[count] = chunk;
        count += conducts != 0;
    }
    for (int turn = 0; turn < count; turn++) {
        const float *from = envelope + listed[turn] * CHUNK * LANES;
        /* A whole record's envelope has left the first caches. */
        for (int i = 0; solving && turn + 1 < count && i < CHUNK; i++)
            prefetch(envelope + (listed[turn + 1] * CHUNK + i) * LANES);
        Charging by[VECTORS];
        int steep = 0;
        for (int i = 0; i < VECTORS; i++) {
            state[i] = leaked(state[i], capacitor, listed[turn] - done, solving);
            by[i] = charging(from + i * WIDTH, CHUNK, in, out, state[i].voltage);
            steep |= v_any_above(by[i].change, v_mul(state[i].voltage, v_all(STEEP)));
        }
        if (!steep)
            for (int i = 0; i < VECTORS; i++) state[i] = charged(state[i], by[i], CHUNK, solving);
        else
            for (const float *at = from; at < from + CHUNK * LANES; at += LANES)
                for (int i = 0; i < VECTORS; i++)
                    state[i] = charged_singly(state[i], at + i * WIDTH, in, out, 1, solving);
        done = listed[turn] + 1;
    }
    for (int i = 0; i < VECTORS; i++) state[i] = leaked(state[i], capacitor, chunks - done, solving);
}

INLINE void charge(const Detectors *detectors, const Walk *walk, Capacitor *capacitor, Step *step,
                   int solving)
{
    const float in = detectors->charge, out = detectors->discharge;
    Charge state[VECTORS];
    EACH_VECTOR(lane) {
        state[lane / WIDTH].voltage = v_load(capacitor->voltage + lane);
        state[lane / WIDTH].drift = v_load(capacitor->drift + lane);
        state[lane / WIDTH].forgotten = v_load(capacitor->forgotten + lane);
        state[lane / WIDTH].area = v_load(step->voltage + lane);
    }
    const ptrdiff_t chunks = (ptrdiff_t)walk->length / CHUNK;
    for (ptrdiff_t first = 0; first < chunks; first += SPAN)
        charge_span(detectors, capacitor, state, walk->envelope + first * CHUNK * LANES,
                    walk->tops + first * LANES, chunks - first < SPAN ? (int)(chunks - first) : SPAN,
                    solving);
    const float *at = walk->envelope + chunks * CHUNK * LANES;
    for (double left = walk->length - (double)(chunks * CHUNK); left > 0; left--, at += LANES)
        for (int i = 0; i < VECTORS; i++)
            state[i] = charged_singly(state[i], at + i * WIDTH, in, out, left < 1 ? (float)left : 1,
                                      solving);
    EACH_VECTOR(lane) {
        v_store(capacitor->voltage + lane, state[lane / WIDTH].voltage);
        v_store(step->voltage + lane, state[lane / WIDTH].area);
        if (!solving) continue;
        v_store(capacitor->drift + lane, state[lane / WIDTH].drift);
        v_store(capacitor->forgotten + lane, state[lane / WIDTH].forgotten);
    }
}
