/* The whole kernel, in the order of the signal. The including file defines VARIANT and its name. */
#include "simd.h"

#include "simd_complex.h"
#include "fft.h"
#include "fir.h"
#include "transform.h"
#include "rows.h"
#include "filter.h"
#include "walk.h"
#include "detect.h"
#include "diode.h"
#include "meter.h"
#include "stream.h"
#include "repeat.h"

const Kernel VARIANT = {
    VARIANT_NAME, fir, spread, transform_rows, pack, envelopes, stream, repeat, run_out, readings,
};
