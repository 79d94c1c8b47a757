/* Stencils for an exported object, whose functions work on a C structure: the data area, and then
 * the inputs, outputs and state under their names. */
#include "stencil.h"

/* The bytes at TARGET. The address of Thumb code is odd. */
#ifdef __thumb__
#define TARGET_BYTES ((const char *)ADDRESS(TARGET) - 1)
#else
#define TARGET_BYTES ((const char *)ADDRESS(TARGET))
#endif

/* Fills the C bytes at A: the first B of them from TARGET, and the rest with zeros. */
STENCIL(initialize) {
  const char *image = TARGET_BYTES;
#pragma clang loop vectorize(disable) unroll(disable)
  for (uintptr_t i = 0; i < OFFSET(C); i++) (&AT(char, A))[i] = i < OFFSET(B) ? image[i] : 0;
  NEXT;
}

/* Points A at a table that lies among the code. */
STENCIL(refer) {
  AT(const char *, A) = TARGET_BYTES;
  NEXT;
}

/* Calls the program at TARGET. Only `data` is live after that, so only it is passed on. */
STENCIL(invoke) {
  typedef void entry(char *data);
  ((entry *)ADDRESS(TARGET))(data);
  ((entry *)(void *)CONTINUE)(data);
}

STENCIL(copy_int) {
  AT(int32_t, A) = AT(int32_t, B);
  NEXT;
}

STENCIL(import_bool) {
  AT(element_mask, A) = AT(uint8_t, B) ? -1 : 0;
  NEXT;
}

STENCIL(export_bool) {
  AT(uint8_t, A) = AT(int32_t, B) & 1;
  NEXT;
}
