cimport cython

# The methods return 0 so that a compiled caller sees an exception without asking Python.
@cython.final
cdef class ClauseBuffer:
    cdef int[::1] _literals
    cdef Py_ssize_t _length

    cdef int put(self, int literal) except -1
    cdef int close(self) except -1
    cdef int either(self, int first, int second) except -1
    cdef move_to(self, formula, str family)
    cdef inline int _append(self, int literal) except -1
