/* Comes before each file of libvorbis, and takes out what differs between machines. */

#include <math.h>
#include <stdlib.h>

/* Its vector code has an approximate reciprocal, whose result each maker of CPUs chooses. */
#undef __SSE__
#undef __SSE2__
#undef __SSE3__
#undef __SSE2_MATH__

/* It rounds so on Windows, and to the even number elsewhere. */
#define rint(x)   (floor((x)+0.5f))

/* Each C library leaves equal items in an order of its own. */
void whypack_stable_sort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *));
#define qsort whypack_stable_sort
