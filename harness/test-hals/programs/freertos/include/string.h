/* What the kernel needs of a C library, which the cross compiler may lack. Rust supplies the functions. */
#include <stddef.h>

void *memcpy(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);
size_t strlen(const char *text);
