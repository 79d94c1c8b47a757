/* The <math.h> of code that has no C library: a user's operation, or C for another processor. */
#pragma once

#define INFINITY __builtin_inff()
#define NAN __builtin_nanf("")
#define HUGE_VAL __builtin_huge_val()

#define M_E 2.71828182845904523536
#define M_LN2 0.69314718055994530942
#define M_LN10 2.30258509299404568402
#define M_PI 3.14159265358979323846
#define M_PI_2 (M_PI / 2)
#define M_PI_4 (M_PI / 4)
#define M_SQRT2 1.41421356237309504880
#define M_SQRT1_2 (M_SQRT2 / 2)

#define isfinite(x) __builtin_isfinite(x)
#define isinf(x) __builtin_isinf(x)
#define isnan(x) __builtin_isnan(x)
#define signbit(x) __builtin_signbit(x)

/* These are instructions where the processor has them, and otherwise calls to the library. */
#define ceil(x) __builtin_ceil(x)
#define ceilf(x) __builtin_ceilf(x)
#define copysign(x, y) __builtin_copysign(x, y)
#define copysignf(x, y) __builtin_copysignf(x, y)
#define fabs(x) __builtin_fabs(x)
#define fabsf(x) __builtin_fabsf(x)
#define floor(x) __builtin_floor(x)
#define floorf(x) __builtin_floorf(x)
#define fma(x, y, z) __builtin_fma(x, y, z)
#define fmaf(x, y, z) __builtin_fmaf(x, y, z)
#define fmax(x, y) __builtin_fmax(x, y)
#define fmaxf(x, y) __builtin_fmaxf(x, y)
#define fmin(x, y) __builtin_fmin(x, y)
#define fminf(x, y) __builtin_fminf(x, y)
#define round(x) __builtin_round(x)
#define roundf(x) __builtin_roundf(x)
#define sqrt(x) __builtin_sqrt(x)
#define sqrtf(x) __builtin_sqrtf(x)
#define trunc(x) __builtin_trunc(x)
#define truncf(x) __builtin_truncf(x)

/* These are always calls. They are declared so that a call shows as a hole, or is refused by name.
 */
double acos(double), acosh(double), asin(double), asinh(double), atan(double), atanh(double),
    cbrt(double), cos(double), cosh(double), erf(double), exp(double), exp2(double), expm1(double),
    log(double), log10(double), log1p(double), log2(double), sin(double), sinh(double), tan(double),
    tanh(double);
double atan2(double, double), fmod(double, double), hypot(double, double), pow(double, double);
float acosf(float), acoshf(float), asinf(float), asinhf(float), atanf(float), atanhf(float),
    cbrtf(float), cosf(float), coshf(float), erff(float), expf(float), exp2f(float), expm1f(float),
    logf(float), log10f(float), log1pf(float), log2f(float), sinf(float), sinhf(float), tanf(float),
    tanhf(float);
float atan2f(float, float), fmodf(float, float), hypotf(float, float), powf(float, float);
