/* A check that fails ends the program with status 1, and prints its line. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition)                                                                 \
    do {                                                                                 \
        if (!(condition)) {                                                              \
            fprintf(stderr, "line %d: %s (errno %d)\n", __LINE__, #condition, errno);    \
            exit(1);                                                                     \
        }                                                                                \
    } while (0)
#define FAILS(call, error) CHECK((call) == -1 && errno == (error))
