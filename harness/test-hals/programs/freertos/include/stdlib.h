/* The kernel includes this for `size_t` and `NULL` alone. */
#include <stddef.h>
