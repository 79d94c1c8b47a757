/* Code memory from the operating system, for the fronts that have one. */
#pragma once
#include "core.h"

extern const patchlab_platform patchlab_posix;
