/* The few vector operations that the loops use. The including file chooses the instruction set. */
#include <math.h>

#include "kernel.h"

#ifdef _MSC_VER
#define INLINE static __forceinline
#define OUTLINE static __declspec(noinline)
#define ALIGNED __declspec(align(64))
#else
#define INLINE static inline __attribute__((always_inline))
#define OUTLINE static __attribute__((noinline))
#define ALIGNED __attribute__((aligned(64)))
#endif

/* Keeps a reciprocal of silence finite. */
#define TINY 1e-36f

#if defined(SIMD_AVX512)
typedef __m512 vec;
#define WIDTH 16
#define X86(operation) _mm512_##operation##_ps
INLINE vec v_rsqrt(vec a) { return _mm512_rsqrt14_ps(a); }
INLINE vec v_reciprocal(vec a) { return _mm512_rcp14_ps(a); }
INLINE int v_any_above(vec a, vec b) { return _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ) != 0; }
INLINE float v_total(vec a) { return _mm512_reduce_add_ps(a); }
INLINE vec v_reverse(vec a)
{
    return _mm512_permutexvar_ps(
        _mm512_set_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), a);
}

#elif defined(SIMD_AVX2)
typedef __m256 vec;
#define WIDTH 8
#define X86(operation) _mm256_##operation##_ps
INLINE vec v_rsqrt(vec a) { return _mm256_rsqrt_ps(a); }
INLINE vec v_reciprocal(vec a) { return _mm256_rcp_ps(a); }
INLINE int v_any_above(vec a, vec b) { return _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_GT_OQ)); }
INLINE float v_total(vec a)
{
    __m128 half = _mm_add_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
    half = _mm_add_ps(half, _mm_movehl_ps(half, half));
    return _mm_cvtss_f32(_mm_add_ss(half, _mm_movehdup_ps(half)));
}
INLINE vec v_reverse(vec a)
{
    return _mm256_permutevar8x32_ps(a, _mm256_set_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}

#elif defined(SIMD_BASELINE) && defined(KERNEL_X86)
#include <emmintrin.h>
typedef __m128 vec;
#define WIDTH 4
#define X86(operation) _mm_##operation##_ps
INLINE vec v_rsqrt(vec a) { return _mm_rsqrt_ps(a); }
INLINE vec v_reciprocal(vec a) { return _mm_rcp_ps(a); }
INLINE int v_any_above(vec a, vec b) { return _mm_movemask_ps(_mm_cmpgt_ps(a, b)); }
INLINE float v_total(vec a)
{
    a = _mm_add_ps(a, _mm_movehl_ps(a, a));
    return _mm_cvtss_f32(_mm_add_ss(a, _mm_shuffle_ps(a, a, 1)));
}
INLINE vec v_reverse(vec a) { return _mm_shuffle_ps(a, a, 0x1b); }

#elif defined(SIMD_BASELINE) && (defined(__aarch64__) || defined(_M_ARM64))
#include <arm_neon.h>
typedef float32x4_t vec;
#define WIDTH 4
INLINE vec v_load(const float *from) { return vld1q_f32(from); }
INLINE void v_store(float *to, vec a) { vst1q_f32(to, a); }
INLINE vec v_all(float a) { return vdupq_n_f32(a); }
INLINE vec v_add(vec a, vec b) { return vaddq_f32(a, b); }
INLINE vec v_sub(vec a, vec b) { return vsubq_f32(a, b); }
INLINE vec v_mul(vec a, vec b) { return vmulq_f32(a, b); }
INLINE vec v_div(vec a, vec b) { return vdivq_f32(a, b); }
INLINE vec v_max(vec a, vec b) { return vmaxq_f32(a, b); }
INLINE vec v_min(vec a, vec b) { return vminq_f32(a, b); }
INLINE vec v_sqrt(vec a) { return vsqrtq_f32(a); }
INLINE vec v_add_product(vec sum, vec a, vec b) { return vfmaq_f32(sum, a, b); }
INLINE vec v_sub_product(vec sum, vec a, vec b) { return vfmsq_f32(sum, a, b); }
INLINE vec v_rsqrt(vec a)
{
    vec rough = vrsqrteq_f32(a);
    return vmulq_f32(rough, vrsqrtsq_f32(vmulq_f32(a, rough), rough));
}
INLINE vec v_reciprocal(vec a) { return vdivq_f32(vdupq_n_f32(1), a); }
INLINE int v_any_above(vec a, vec b) { return vmaxvq_u32(vcgtq_f32(a, b)) != 0; }
INLINE float v_total(vec a) { return vaddvq_f32(a); }
INLINE vec v_reverse(vec a) { return vrev64q_f32(vextq_f32(a, a, 2)); }

#else
typedef float vec;
#define WIDTH 1
INLINE vec v_load(const float *from) { return *from; }
INLINE void v_store(float *to, vec a) { *to = a; }
INLINE vec v_all(float a) { return a; }
INLINE vec v_add(vec a, vec b) { return a + b; }
INLINE vec v_sub(vec a, vec b) { return a - b; }
INLINE vec v_mul(vec a, vec b) { return a * b; }
INLINE vec v_div(vec a, vec b) { return a / b; }
INLINE vec v_max(vec a, vec b) { return a > b ? a : b; }
INLINE vec v_min(vec a, vec b) { return a < b ? a : b; }
INLINE vec v_sqrt(vec a) { return sqrtf(a); }
INLINE vec v_add_product(vec sum, vec a, vec b) { return sum + a * b; }
INLINE vec v_sub_product(vec sum, vec a, vec b) { return sum - a * b; }
INLINE vec v_rsqrt(vec a) { return 1 / sqrtf(a); }
INLINE vec v_reciprocal(vec a) { return 1 / a; }
INLINE int v_any_above(vec a, vec b) { return a > b; }
INLINE float v_total(vec a) { return a; }
INLINE vec v_reverse(vec a) { return a; }
#endif

#ifdef X86
INLINE vec v_load(const float *from) { return X86(loadu)(from); }
INLINE void v_store(float *to, vec a) { X86(storeu)(to, a); }
INLINE vec v_all(float a) { return X86(set1)(a); }
INLINE vec v_add(vec a, vec b) { return X86(add)(a, b); }
INLINE vec v_sub(vec a, vec b) { return X86(sub)(a, b); }
INLINE vec v_mul(vec a, vec b) { return X86(mul)(a, b); }
INLINE vec v_div(vec a, vec b) { return X86(div)(a, b); }
INLINE vec v_max(vec a, vec b) { return X86(max)(a, b); }
INLINE vec v_min(vec a, vec b) { return X86(min)(a, b); }
INLINE vec v_sqrt(vec a) { return X86(sqrt)(a); }
#ifdef SIMD_BASELINE
INLINE vec v_add_product(vec sum, vec a, vec b) { return v_add(sum, v_mul(a, b)); }
INLINE vec v_sub_product(vec sum, vec a, vec b) { return v_sub(sum, v_mul(a, b)); }
#else
INLINE vec v_add_product(vec sum, vec a, vec b) { return X86(fmadd)(a, b, sum); }
INLINE vec v_sub_product(vec sum, vec a, vec b) { return X86(fnmadd)(a, b, sum); }
#endif
#endif

/* The larger of two values, of which one at least is not negative. */
#ifdef SIMD_AVX2
/* Such floats order like integers, and integers leave the multipliers free. */
INLINE vec v_larger(vec a, vec b)
{
    return _mm256_castsi256_ps(_mm256_max_epi32(_mm256_castps_si256(a), _mm256_castps_si256(b)));
}
#else
INLINE vec v_larger(vec a, vec b) { return v_max(a, b); }
#endif

INLINE vec v_magnitude(vec re, vec im)
{
#ifdef SIMD_AVX512
    /* The exact root would take longer than the rest of the transform; this is within 0.001 dB. */
    vec power = v_add_product(v_add_product(v_all(TINY), re, re), im, im);
    return v_mul(power, v_rsqrt(power));
#else
    return v_sqrt(v_add_product(v_mul(re, re), im, im));
#endif
}

#define VECTORS (LANES / WIDTH)
#define EACH_VECTOR(lane) for (int lane = 0; lane < LANES; lane += WIDTH)
#define EACH_LANE(lane) for (int lane = 0; lane < LANES; lane++)

/* Decaying states reach denormals on silence, which x86 handles slowly. */
#ifdef KERNEL_X86
#include <xmmintrin.h>
INLINE unsigned flush_denormals(void)
{
    unsigned before = _mm_getcsr();
    _mm_setcsr(before | 0x8040);
    return before;
}
INLINE void restore_denormals(unsigned before) { _mm_setcsr(before); }
INLINE void prefetch(const float *at) { _mm_prefetch((const char *)at, _MM_HINT_T0); }
#else
INLINE unsigned flush_denormals(void) { return 0; }
INLINE void restore_denormals(unsigned before) { (void)before; }
#ifdef _MSC_VER
INLINE void prefetch(const float *at) { (void)at; }
#else
INLINE void prefetch(const float *at) { __builtin_prefetch(at); }
#endif
#endif
