/* The steps of main.ts, as one would write them in C. The input is a sample and a mode. */
#include <math.h>

void program(const double *restrict input, double *restrict output) {
#if defined(PRODUCT)
  output[0] = input[0] * 2;
#elif defined(BRANCH)
  double x = input[0];
  if (*(const int *)&input[1] == 1)
    for (int i = 0; i < 10000; i++) x = sin(x);
  else
    x *= 2;
  output[0] = x;
#else
  int *head = (int *)&output[1];
  double *line = output + 2;
  output[0] = line[*head];
  line[*head] = input[0];
  *head = (*head + 1) % LENGTH;
#endif
}
