/* Coefficients and constants, written by fit.py. Change that script, not this file. */
#pragma once
#include "../types.h"

/* clang-format off */
#if PRECISION == 64
static const element TWO_OVER_PI = 0x1.45f306dc9c883p-1;
static const element LOG2_E = 0x1.71547652b82fep+0;
static const element SQRT_HALF = 0x1.6a09e667f3bcdp-1;
/* pi/2. All parts but the last have exact products with whole numbers below 2^22. */
static const element HALF_PI_PARTS[] = {
    0x1.921fb544p+0, 0x1.0b46p-34, 0x1.1a62633p-54,
    0x1.45c06e0e68948p-86,
};
/* pi/4. The first part has exact products with 0 to 4. */
static const element QUARTER_PI[] = {
    0x1.921fb54442d18p-1, 0x1.1a62633145c07p-55,
};
/* ln 2. The first part has exact products with exponents. */
static const element LN2[] = {
    0x1.62e42fefa38p-1, 0x1.ef35793c7673p-45,
};
/* 1 / ln 10. */
static const element LOG10_E[] = {
    0x1.bcb7b1526e50ep-2, 0x1.95355baaafad3p-57,
};
/* 1 / ln 2. */
static const element INVERSE_LN2[] = {
    0x1.71547652b82fep+0, 0x1.777d0ffda0d24p-56,
};
/* 2/3. */
static const element TWO_THIRDS[] = {
    0x1.5555555555555p-1, 0x1.5555555555555p-55,
};
/* sin x = x - x^3 P(x^2) for |x| < 0.7862, with relative error 2^-57.9. */
static const element SIN_SERIES[] = {
    0x1.5555555555548p-3, -0x1.111111110f744p-7, 0x1.a01a019bed2d7p-13,
    -0x1.71de3559a119cp-19, 0x1.ae5e4f944362bp-26, -0x1.5d8ca58f15ba8p-33,
};
/* cos x = 1 - x^2/2 + x^4 P(x^2) for |x| < 0.7862, with relative error 2^-63.8. */
static const element COS_SERIES[] = {
    0x1.555555555554ap-5, -0x1.6c16c16c14e39p-10, 0x1.a01a019c65c2ap-16,
    -0x1.27e4f7d64570cp-22, 0x1.1ee9ca910e38bp-29, -0x1.8f9e1cbf9903dp-37,
};
/* asin x = x + x^3 P(x^2) for |x| < 0.5000, with relative error 2^-55.8. */
static const element ASIN_SERIES[] = {
    0x1.5555555555396p-3, 0x1.333333336d61cp-4, 0x1.6db6db4355586p-5,
    0x1.f1c72bece2126p-6, 0x1.6e89fba174493p-6, 0x1.1c6b70dbc54c9p-6,
    0x1.c706777f417a2p-7, 0x1.8e8a344534255p-7, 0x1.adb487e3f2f92p-8,
    0x1.3eade78102d31p-6, -0x1.07db9791719f2p-6, 0x1.04c4359db8bd6p-5,
};
/* atan x = x + x^3 P(x^2) for |x| < 0.5000, with relative error 2^-57.7. */
static const element ATAN_SERIES[] = {
    -0x1.5555555555511p-2, 0x1.999999999091p-3, -0x1.2492492136f66p-3,
    0x1.c71c708525144p-4, -0x1.745cf3bfa5f39p-4, 0x1.3b112eb2160cbp-4,
    -0x1.10f2904205153p-4, 0x1.dfe266e79133fp-5, -0x1.a37ad5138c421p-5,
    0x1.56a747f7a661p-5, -0x1.c0904cb7a7eap-6, 0x1.4a4428d40af61p-7,
};
/* sinh x = x + x^3 P(x^2) for |x| < 0.3469, with relative error 2^-61.7. */
static const element SINH_SERIES[] = {
    0x1.5555555555559p-3, 0x1.111111110f64p-7, 0x1.a01a01b0118c5p-13,
    0x1.71ddf7e095341p-19, 0x1.af5f8e90a2602p-26,
};
/* cosh x = 1 + x^2 P(x^2) for |x| < 0.3469, with relative error 2^-55.6. */
static const element COSH_SERIES[] = {
    0x1.0000000000005p-1, 0x1.55555555520dp-5, 0x1.6c16c17f46b47p-10,
    0x1.a019a649d5ef7p-16, 0x1.28a2f2bbe0386p-22,
};
/* 2 atanh x = 2x + x^3 P(x^2) for |x| < 0.1717, with relative error 2^-59.4. */
static const element LOG_SERIES[] = {
    0x1.5555555555595p-1, 0x1.999999997f13dp-2, 0x1.2492494298295p-2,
    0x1.c71c5184db097p-3, 0x1.746659ebc410dp-3, 0x1.399efefe77734p-3,
    0x1.2f213568c54b8p-3,
};
/* 2 atanh x = 2x + 2x^3/3 + x^5 P(x^2) for |x| < 0.1717, with relative error 2^-66.1. */
static const element POW_SERIES[] = {
    0x1.9999999999b4dp-2, 0x1.2492492454cd9p-2, 0x1.c71c72314c726p-3,
    0x1.745ce8a291363p-3, 0x1.3b1f23101568p-3, 0x1.0f7b18786c0dep-3,
    0x1.0e6e044cec142p-3,
};
/* erf x = x + x P(x^2) for |x| < 1.0000, with relative error 2^-56.1. */
static const element ERF_SERIES[] = {
    0x1.06eba8214db68p-3, -0x1.812746b0379b1p-2, 0x1.ce2f21a040828p-4,
    -0x1.b82ce311eb7c2p-6, 0x1.565bccf792039p-8, -0x1.c02db00905f08p-11,
    0x1.f9a2b649fc1cap-14, -0x1.f4ca10cd89271p-17, 0x1.b97db00428f1fp-20,
    -0x1.5bfb050f02eeep-23, 0x1.d6ccb056273dep-27, -0x1.aad2472b0a70fp-31,
};
/* erf x = 1 - e^(-x^2) P((x - 1) / (x + 3)) for 1 <= x <= 6, with relative error 2^-56.6. */
static const element ERFC_SERIES[] = {
    0x1.b5d8780f956b2p-2, -0x1.17c4e3f17c076p+0, 0x1.60896c86ec08p+0,
    -0x1.3936412597dc8p+0, 0x1.72a5354b35834p-1, -0x1.caa4b8346b9cp-3,
    -0x1.6e7fe5a628427p-6, 0x1.5d2911637e9dcp-5, -0x1.0f5a01c357ceap-9,
    -0x1.1fa6d2d40a4p-7, 0x1.15d4b3b0b0e68p-10, 0x1.61c8215ebb5fcp-10,
};
/* 2/pi in base 2^32, from two words of zeros, as far as the largest number needs. */
static const uint32_t TWO_OVER_PI_WORDS[] = {
    0x00000000, 0x00000000, 0xa2f9836e, 0x4e441529, 0xfc2757d1, 0xf534ddc0, 0xdb629599, 0x3c439041,
    0xfe5163ab, 0xdebbc561, 0xb7246e3a, 0x424dd2e0, 0x06492eea, 0x09d1921c, 0xfe1deb1c, 0xb129a73e,
    0xe88235f5, 0x2ebb4484, 0xe99c7026, 0xb45f7e41, 0x3991d639, 0x835339f4, 0x9c845f8b, 0xbdf9283b,
    0x1ff897ff, 0xde05980f, 0xef2f118b, 0x5a0a6d1f, 0x6d367ecf, 0x27cb09b7, 0x4f463f66, 0x9e5fea2d,
    0x7527bac7, 0xebe5f17b, 0x3d0739f7, 0x8a5292ea, 0x6bfb5fb1, 0x1f8d5d08, 0x56033046,
};
#else
static const element TWO_OVER_PI = 0x1.45f306p-1f;
static const element LOG2_E = 0x1.715476p+0f;
static const element SQRT_HALF = 0x1.6a09e6p-1f;
/* pi/2. All parts but the last have exact products with whole numbers below 2^12. */
static const element HALF_PI_PARTS[] = {
    0x1.92p+0f, 0x1.fb4p-12f, 0x1.444p-24f,
    0x1.68c234p-39f,
};
/* pi/4. The first part has exact products with 0 to 4. */
static const element QUARTER_PI[] = {
    0x1.921fbp-1f, 0x1.5110b4p-23f,
};
/* ln 2. The first part has exact products with exponents. */
static const element LN2[] = {
    0x1.62e4p-1f, 0x1.7f7d1cp-20f,
};
/* 1 / ln 10. */
static const element LOG10_E[] = {
    0x1.bcb7bp-2f, 0x1.526e5p-26f,
};
/* 1 / ln 2. */
static const element INVERSE_LN2[] = {
    0x1.715476p+0f, 0x1.4ae0cp-26f,
};
/* 2/3. */
static const element TWO_THIRDS[] = {
    0x1.555554p-1f, 0x1.555556p-25f,
};
/* sin x = x - x^3 P(x^2) for |x| < 0.7862, with relative error 2^-27.8. */
static const element SIN_SERIES[] = {
    0x1.555544p-3f, -0x1.1106e2p-7f, 0x1.992ac6p-13f,
};
/* cos x = 1 - x^2/2 + x^4 P(x^2) for |x| < 0.7862, with relative error 2^-33.0. */
static const element COS_SERIES[] = {
    0x1.55554ap-5f, -0x1.6c0c28p-10f, 0x1.99e808p-16f,
};
/* asin x = x + x^3 P(x^2) for |x| < 0.5000, with relative error 2^-27.6. */
static const element ASIN_SERIES[] = {
    0x1.5555c8p-3f, 0x1.330238p-4f, 0x1.747468p-5f,
    0x1.8c903p-6f, 0x1.5913dp-5f,
};
/* atan x = x + x^3 P(x^2) for |x| < 0.5000, with relative error 2^-27.3. */
static const element ATAN_SERIES[] = {
    -0x1.55550ep-2f, 0x1.9979fcp-3f, -0x1.223e7p-3f,
    0x1.9f98f2p-4f, -0x1.a2ab6p-5f,
};
/* sinh x = x + x^3 P(x^2) for |x| < 0.3469, with relative error 2^-34.1. */
static const element SINH_SERIES[] = {
    0x1.555556p-3f, 0x1.110fe2p-7f, 0x1.a28f06p-13f,
};
/* cosh x = 1 + x^2 P(x^2) for |x| < 0.3469, with relative error 2^-31.2. */
static const element COSH_SERIES[] = {
    0x1p-1f, 0x1.5554fp-5f, 0x1.6d43a4p-10f,
};
/* 2 atanh x = 2x + x^3 P(x^2) for |x| < 0.1717, with relative error 2^-30.1. */
static const element LOG_SERIES[] = {
    0x1.55557cp-1f, 0x1.995d38p-2f, 0x1.32077ap-2f,
};
/* 2 atanh x = 2x + 2x^3/3 + x^5 P(x^2) for |x| < 0.1717, with relative error 2^-36.7. */
static const element POW_SERIES[] = {
    0x1.999a04p-2f, 0x1.245116p-2f, 0x1.dfdee4p-3f,
};
/* erf x = x + x P(x^2) for |x| < 1.0000, with relative error 2^-29.3. */
static const element ERF_SERIES[] = {
    0x1.06eba8p-3f, -0x1.81273ep-2f, 0x1.ce2cfp-4f,
    -0x1.b7f856p-6f, 0x1.53ff6ep-8f, -0x1.a3c7bcp-11f,
    0x1.48e7dep-14f,
};
/* erf x = 1 - e^(-x^2) P((x - 1) / (x + 3)) for 1 <= x <= 6, with relative error 2^-31.3. */
static const element ERFC_SERIES[] = {
    0x1.b5d878p-2f, -0x1.17c4e2p+0f, 0x1.60892p+0f,
    -0x1.39322ap+0f, 0x1.729402p-1f, -0x1.d12ed6p-3f,
};
/* 2/pi in base 2^32, from two words of zeros, as far as the largest number needs. */
static const uint32_t TWO_OVER_PI_WORDS[] = {
    0x00000000, 0x00000000, 0xa2f9836e, 0x4e441529, 0xfc2757d1, 0xf534ddc0, 0xdb629599, 0x3c439041,
    0xfe5163ab,
};
#endif
/* clang-format on */
