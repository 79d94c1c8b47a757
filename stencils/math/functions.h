/* The long operations, which become shared helpers. */
#pragma once
#include "remainder.h"

#define FUNCTION __attribute__((visibility("hidden")))
FUNCTION real op_sin(real), op_cos(real), op_tan(real), op_asin(real), op_acos(real), op_atan(real);
FUNCTION real op_sinh(real), op_cosh(real), op_tanh(real), op_exp(real), op_log(real);
FUNCTION real op_log10(real), op_sigmoid(real);
FUNCTION real op_atan2(real, real), op_pow(real, real);
FUNCTION void op_sincos(real angle, real *sine, real *cosine);
