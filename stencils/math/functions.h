/* The long operations, which become shared helpers. docs/math.md has their accuracy. */
#pragma once
#include "../operations.h"
#include "error-function.h"
#include "exponential.h"
#include "hypotenuse.h"
#include "inverse-hyperbolic.h"
#include "inverse-trigonometric.h"
#include "logarithm.h"
#include "power.h"
#include "random.h"
#include "remainder.h"
#include "trigonometric.h"
