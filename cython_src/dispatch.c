/* Which variants of the kernel this processor and its operating system can run. */
#include "kernel.h"

extern const Kernel kernel_avx512, kernel_avx2, kernel_baseline, kernel_plain;

#if defined(KERNEL_X86) && defined(_MSC_VER)
#include <immintrin.h>
#include <intrin.h>

static int has_extension(unsigned leaf_7_bits, unsigned saved_registers)
{
    enum { FMA = 1 << 12, OSXSAVE = 1 << 27 };
    int info[4];
    __cpuid(info, 0);
    if (info[0] < 7) return 0;
    __cpuid(info, 1);
    if ((info[2] & (FMA | OSXSAVE)) != (FMA | OSXSAVE)) return 0;
    if ((_xgetbv(0) & saved_registers) != saved_registers) return 0;
    __cpuidex(info, 7, 0);
    return ((unsigned)info[1] & leaf_7_bits) == leaf_7_bits;
}
/* All that /arch lets the compiler use: BMI1, AVX2 and BMI2; then F, DQ, CD, BW and VL. */
static int has_avx2(void) { return has_extension(1u << 3 | 1u << 5 | 1u << 8, 0x06); }
static int has_avx512(void) { return has_extension(3u << 16 | 1u << 28 | 3u << 30, 0xe6); }
#elif defined(KERNEL_X86)
static int has_avx2(void) { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }
static int has_avx512(void) { return __builtin_cpu_supports("avx512f"); }
#endif

const Kernel *kernel_variant(int index)
{
    const Kernel *usable[4];
    int count = 0;
#ifdef KERNEL_X86
    if (has_avx2() && has_avx512()) usable[count++] = &kernel_avx512;
    if (has_avx2()) usable[count++] = &kernel_avx2;
#endif
    usable[count++] = &kernel_baseline;
    usable[count++] = &kernel_plain;
    return index >= 0 && index < count ? usable[index] : NULL;
}
