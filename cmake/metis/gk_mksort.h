// Stands in for GKlib's header of this name, whose quicksort is glibc's and under the LGPL. METIS
// sorts little, so a heapsort serves. LESS compares through two pointers.
#pragma once

#define GK_MKQSORT(TYPE, BASE, COUNT, LESS)                                          \
  {                                                                                  \
    TYPE* const heap = (BASE);                                                       \
    for (size_t size = (COUNT), unordered = size / 2; size > 1;) {                   \
      TYPE moving;                                                                   \
      if (unordered > 0) {                                                           \
        moving = heap[--unordered];                                                  \
      } else {                                                                       \
        moving = heap[--size];                                                       \
        heap[size] = heap[0];                                                        \
      }                                                                              \
      size_t hole = unordered;                                                       \
      for (size_t child; (child = 2 * hole + 1) < size; hole = child) {              \
        if (child + 1 < size && (LESS((heap + child), (heap + child + 1)))) ++child; \
        if (!(LESS((&moving), (heap + child)))) break;                               \
        heap[hole] = heap[child];                                                    \
      }                                                                              \
      heap[hole] = moving;                                                           \
    }                                                                                \
  }
