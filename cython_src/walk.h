/* Walking a stretch of one group's envelope in runs that cross neither a block nor a step. */

typedef struct {
    const Filter *filter;
    const Stretch *stretch;
    const Scratch *scratch;
    int64_t step;
    int filtered; /* an earlier walk left every block's envelope in the scratch */
    ptrdiff_t blocks, block;
    int64_t hop, position, block_end, step_end;

    const float *envelope;
    float *tops;        /* the highest sample of each whole chunk, once `gather` has run */
    double length;      /* of this run */
    double step_length; /* above zero if the run ends a step */
    int64_t steps_done;
} Walk;

static Walk walk_begin(const Filter *filter, const Stretch *stretch, const Scratch *scratch,
                       int64_t step, int again)
{
    Walk walk;
    memset(&walk, 0, sizeof walk);
    walk.filter = filter;
    walk.stretch = stretch;
    walk.scratch = scratch;
    walk.step = step;
    walk.hop = (int64_t)HOP * filter->bank->oversampling;
    walk.blocks = (ptrdiff_t)ceil(stretch->length / (double)walk.hop);
    walk.filtered = again && scratch->kept_blocks >= walk.blocks;
    walk.steps_done = stretch->start / step;
    walk.step_end = (walk.steps_done + 1) * step - stretch->start;
    return walk;
}

static const float *block_at(const Walk *walk, ptrdiff_t index)
{
    const Stretch *stretch = walk->stretch;
    const ptrdiff_t size = 2 * walk->filter->bank->plane;
    const ptrdiff_t beyond = index - (ptrdiff_t)(stretch->splice / walk->hop);
    return stretch->borrowed && beyond > 0 ? stretch->borrowed + beyond * size
                                           : stretch->blocks + index * size;
}

static void splice_borrowed(const Walk *walk, float *envelope)
{
    const ptrdiff_t row = walk->filter->bank->oversampling * LANES;
    const ptrdiff_t own = GUARD * row + (ptrdiff_t)(walk->stretch->splice % walk->hop) * LANES;
    filter_block(walk->filter, walk->stretch->borrowed, walk->stretch->borrowed,
                 walk->scratch->spare);
    memcpy(envelope + own, walk->scratch->spare + own, (size_t)(TAPS * row - own) * sizeof(float));
}

static void walk_into_block(Walk *walk)
{
    const Bank *bank = walk->filter->bank;
    const ptrdiff_t kept = walk->scratch->kept_blocks >= walk->blocks ? walk->block : 0;
    const ptrdiff_t row = bank->oversampling * LANES;
    float *envelope = walk->scratch->envelope + kept * KEPT_ROWS * row, *tops = envelope + TAPS * row;
    walk->envelope = envelope + GUARD * row;
    walk->tops = tops;
    if (!walk->filtered) {
        /* After the last block comes the first, for the next group. */
        const float *later = walk->block + 1 < walk->blocks ? block_at(walk, walk->block + 1)
                                                            : walk->stretch->blocks + LANES;
        filter_block(walk->filter, block_at(walk, walk->block), later, envelope);
        if (walk->stretch->borrowed && walk->block == walk->stretch->splice / walk->hop)
            splice_borrowed(walk, envelope);
    }
    walk->block++;
    walk->block_end += walk->hop;
}

INLINE int walk_on(Walk *walk)
{
    const double total = walk->stretch->length, from = (double)walk->position;
    if (from >= total) return 0;
    if (walk->position == walk->block_end) {
        walk_into_block(walk);
    } else {
        walk->envelope += (ptrdiff_t)walk->length * LANES;
        walk->tops += (ptrdiff_t)walk->length / CHUNK * LANES;
    }
    walk->position = walk->block_end < walk->step_end ? walk->block_end : walk->step_end;
    const double to = (double)walk->position < total ? (double)walk->position : total;
    walk->length = to - from;
    walk->step_length = 0;
    if (to == (double)walk->step_end || (to == total && walk->stretch->last)) {
        walk->step_length = to - (double)(walk->step_end - walk->step);
        walk->step_end += walk->step;
        walk->steps_done++;
    }
    return 1;
}

static void envelopes(const Bank *bank, const Stretch *stretch, const Scratch *scratch,
                      ptrdiff_t first, ptrdiff_t channels, float *output)
{
    unsigned denormals = flush_denormals();
    ALIGNED Filter filter;
    filter_begin(&filter, bank);
    for (ptrdiff_t channel = 0; channel < channels; channel += LANES) {
        const ptrdiff_t used = channels - channel < LANES ? channels - channel : LANES;
        float *to = output + channel;
        filter_tune(&filter, first + channel / LANES);
        for (Walk walk = walk_begin(&filter, stretch, scratch, INT32_MAX, 0); walk_on(&walk);)
            for (ptrdiff_t i = 0; i < (ptrdiff_t)walk.length; i++, to += channels)
                for (ptrdiff_t lane = 0; lane < used; lane++)
                    to[lane] = walk.envelope[i * LANES + lane];
    }
    restore_denormals(denormals);
}
