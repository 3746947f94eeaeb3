/* Vectors of complex numbers, as real parts and imaginary parts. */

typedef struct {
    vec re, im;
} cvec;

INLINE cvec c_of(vec re, vec im)
{
    cvec result;
    result.re = re;
    result.im = im;
    return result;
}
INLINE cvec c_add(cvec a, cvec b) { return c_of(v_add(a.re, b.re), v_add(a.im, b.im)); }
INLINE cvec c_sub(cvec a, cvec b) { return c_of(v_sub(a.re, b.re), v_sub(a.im, b.im)); }
INLINE cvec c_add_j(cvec a, cvec b) { return c_of(v_sub(a.re, b.im), v_add(a.im, b.re)); }
INLINE cvec c_sub_j(cvec a, cvec b) { return c_of(v_add(a.re, b.im), v_sub(a.im, b.re)); }
INLINE cvec c_add_scaled(cvec a, vec scale, cvec b)
{
    return c_of(v_add_product(a.re, scale, b.re), v_add_product(a.im, scale, b.im));
}
INLINE cvec c_sub_scaled(cvec a, vec scale, cvec b)
{
    return c_of(v_sub_product(a.re, scale, b.re), v_sub_product(a.im, scale, b.im));
}
INLINE cvec c_add_scaled_j(cvec a, vec scale, cvec b)
{
    return c_of(v_sub_product(a.re, scale, b.im), v_add_product(a.im, scale, b.re));
}
INLINE cvec c_sub_scaled_j(cvec a, vec scale, cvec b)
{
    return c_of(v_add_product(a.re, scale, b.im), v_sub_product(a.im, scale, b.re));
}
INLINE cvec c_mul(cvec a, cvec b)
{
    return c_of(v_sub_product(v_mul(a.re, b.re), a.im, b.im),
                v_add_product(v_mul(a.im, b.re), a.re, b.im));
}
INLINE cvec c_turn(cvec a, const float *cosine_sine)
{
    return c_mul(a, c_of(v_all(cosine_sine[0]), v_all(cosine_sine[1])));
}
INLINE cvec c_scaled(cvec a, vec scale) { return c_of(v_mul(a.re, scale), v_mul(a.im, scale)); }
INLINE cvec c_mul_conjugate(cvec a, cvec b)
{
    return c_of(v_add_product(v_mul(a.re, b.re), a.im, b.im),
                v_sub_product(v_mul(a.im, b.re), a.re, b.im));
}
INLINE cvec c_swap(cvec a) { return c_of(a.im, a.re); }
INLINE cvec c_load(const float *re, const float *im) { return c_of(v_load(re), v_load(im)); }

/* To and from the pairs in which NumPy and FFTW keep complex numbers. The lanes of `c_unpair` are
 * in the order that is cheapest to make, which `c_pair` undoes and `v_reverse` respects. */
#ifdef X86
INLINE cvec c_unpair(const float *from)
{
    const vec low = v_load(from), high = v_load(from + WIDTH);
    return c_of(X86(shuffle)(low, high, 0x88), X86(shuffle)(low, high, 0xdd));
}
INLINE void c_pair(float *to, cvec a)
{
    v_store(to, X86(unpacklo)(a.re, a.im));
    v_store(to + WIDTH, X86(unpackhi)(a.re, a.im));
}
#elif WIDTH > 1
INLINE cvec c_unpair(const float *from)
{
    const float32x4x2_t parts = vld2q_f32(from);
    return c_of(parts.val[0], parts.val[1]);
}
INLINE void c_pair(float *to, cvec a)
{
    float32x4x2_t parts;
    parts.val[0] = a.re;
    parts.val[1] = a.im;
    vst2q_f32(to, parts);
}
#else
INLINE cvec c_unpair(const float *from) { return c_of(from[0], from[1]); }
INLINE void c_pair(float *to, cvec a)
{
    to[0] = a.re;
    to[1] = a.im;
}
#endif

/* Pairs that lie `step` apart: as `c_unpair` would order them, or four in their own order. */
#ifdef X86
INLINE __m128 two_pairs(const float *from, ptrdiff_t step)
{
    const __m128 first = _mm_castsi128_ps(_mm_loadl_epi64((const __m128i *)(const void *)from));
    return _mm_loadh_pi(first, (const __m64 *)(const void *)(from + step));
}
INLINE vec pairs_apart(const float *from, ptrdiff_t step)
{
#if WIDTH == 4
    return two_pairs(from, step);
#elif WIDTH == 8
    const vec first = _mm256_castps128_ps256(two_pairs(from, step));
    return _mm256_insertf128_ps(first, two_pairs(from + 2 * step, step), 1);
#else
    vec pairs = _mm512_castps128_ps512(two_pairs(from, step));
    pairs = _mm512_insertf32x4(pairs, two_pairs(from + 2 * step, step), 1);
    pairs = _mm512_insertf32x4(pairs, two_pairs(from + 4 * step, step), 2);
    return _mm512_insertf32x4(pairs, two_pairs(from + 6 * step, step), 3);
#endif
}
INLINE cvec c_unpair_apart(const float *from, ptrdiff_t step)
{
    const vec low = pairs_apart(from, step), high = pairs_apart(from + WIDTH / 2 * step, step);
    return c_of(X86(shuffle)(low, high, 0x88), X86(shuffle)(low, high, 0xdd));
}
INLINE void split_four(const float *from, ptrdiff_t step, float *re, float *im)
{
    const __m128 low = two_pairs(from, step), high = two_pairs(from + 2 * step, step);
    _mm_storeu_ps(re, _mm_shuffle_ps(low, high, 0x88));
    _mm_storeu_ps(im, _mm_shuffle_ps(low, high, 0xdd));
}
#else
INLINE cvec c_unpair_apart(const float *from, ptrdiff_t step)
{
    float pairs[2 * WIDTH];
    for (int i = 0; i < WIDTH; i++) memcpy(pairs + 2 * i, from + i * step, 2 * sizeof *from);
    return c_unpair(pairs);
}
INLINE void split_four(const float *from, ptrdiff_t step, float *re, float *im)
{
    for (int i = 0; i < 4; i += WIDTH) {
        const cvec parts = c_unpair_apart(from + i * step, step);
        v_store(re + i, parts.re);
        v_store(im + i, parts.im);
    }
}
#endif
