cimport cython

@cython.final
cdef class Dice:
    cdef long long _state

    cpdef int below(self, int limit) except -1
