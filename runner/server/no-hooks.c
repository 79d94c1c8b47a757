/* A board with no inputs or outputs, which is what the prebuilt runners are. */
#include "hooks.h"

const patchlab_board patchlab_hooks = {0};
