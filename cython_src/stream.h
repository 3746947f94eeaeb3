/* A record measured as it passes, from whatever state the groups are in. */

/* The RMS over the window that ends with this step. Summing afresh leaves no rounding behind. */
static void slide_window(const Detectors *detectors, Group *group, float *history)
{
    const int count = detectors->history, newest = (int)(group->steps_taken++ % count);
    const float *oldest = history + (newest + 1) % count * LANES;
    const float oldest_share = (float)(detectors->rms_window / (double)detectors->step - (count - 1));
    const float per_sample = (float)(1 / detectors->rms_window);
    memcpy(history + newest * LANES, group->step.squares, sizeof group->step.squares);
    EACH_VECTOR(lane) {
        vec energy = v_mul(v_load(oldest + lane), v_all(oldest_share));
        for (const float *entry = history; entry < history + count * LANES; entry += LANES)
            if (entry != oldest) energy = v_add(energy, v_load(entry + lane));
        v_store(group->step.windowed + lane, v_sqrt(v_mul(energy, v_all(per_sample))));
    }
}

static void stream(const Bank *bank, const Detectors *detectors, const Stretch *stretch,
                   const Scratch *scratch, Group *groups, float *histories, ptrdiff_t first,
                   ptrdiff_t end)
{
    unsigned denormals = flush_denormals();
    const Motion whole_step = motion_over(detectors, (double)detectors->step);
    ALIGNED Filter filter;
    ALIGNED Capacitor capacitor;
    filter_begin(&filter, bank);
    capacitor_begin(&capacitor, detectors);
    for (ptrdiff_t index = first; index < end; index++) {
        Group *group = &groups[index];
        ptrdiff_t row = 0;
        filter_tune(&filter, index);
        memcpy(capacitor.voltage, group->capacitor, sizeof capacitor.voltage);
        for (Walk walk = walk_begin(&filter, stretch, scratch, detectors->step, 0); walk_on(&walk);) {
            gather(detectors, &walk, &group->step);
            if (wants(detectors, QP))
                charge(detectors, &walk, &capacitor, &group->step, 0);
            if (!walk.step_length) continue;
            const Motion motion = walk.step_length == (double)detectors->step
                                      ? whole_step
                                      : motion_over(detectors, walk.step_length);
            if (wants(detectors, RMSAV))
                slide_window(detectors, group, histories + index * detectors->history * LANES);
            take_step(detectors, group, &motion, &group->step);
            const int row_ended = ends_row(stretch, row, walk.steps_done);
            if (row_ended) write_row(detectors, stretch, row++, (index - first) * LANES, &group->row);
            clear_step(&group->step, row_ended);
        }
        memcpy(group->capacitor, capacitor.voltage, sizeof capacitor.voltage);
    }
    restore_denormals(denormals);
}

static void fall_silent(const Detectors *detectors, Group *group, double length, int steps,
                        float *history)
{
    const Motion motion = motion_over(detectors, length);
    const float left = (float)exp(-length * detectors->discharge);
    for (int step = 0; step < steps; step++) {
        EACH_LANE(lane) {
            group->step.voltage[lane] = group->capacitor[lane] * (1 + left) * (motion.length / 2);
            group->capacitor[lane] *= left;
        }
        if (history) slide_window(detectors, group, history);
        move_meters(detectors, group->meters, &motion, &group->step);
        tally_meters(&group->total, group->meters);
    }
}

/* The window slid by a whole step at the record's end, where the meter moved by only a part. */
static void finish_window_step(const Detectors *detectors, Group *group)
{
    const double rest = (double)(group->steps_taken * detectors->step) - group->total.samples;
    const Motion motion = motion_over(detectors, rest > 0 ? rest : 0);
    move_meter(&group->meters[RMSAV], &motion, group->step.windowed, 1);
}

/* After the record the meters still rise for a while: at most four time constants. */
static void run_out(const Detectors *detectors, Group *groups, float *histories, ptrdiff_t first,
                    ptrdiff_t end)
{
    enum { LAGS = 4, STEPS_PER_LAG = 25 };
    unsigned denormals = flush_denormals();
    for (ptrdiff_t index = first; index < end; index++) {
        if (wants(detectors, RMSAV)) {
            finish_window_step(detectors, &groups[index]);
            fall_silent(detectors, &groups[index], (double)detectors->step, detectors->history,
                        histories + index * detectors->history * LANES);
        }
        fall_silent(detectors, &groups[index], detectors->meter / STEPS_PER_LAG,
                    LAGS * STEPS_PER_LAG, NULL);
    }
    restore_denormals(denormals);
}
