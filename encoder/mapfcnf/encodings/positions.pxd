cimport cython

cdef class Positions:
    cdef public int[::1] rows
    cdef public int[:, ::1] places, first_steps, sizes, firsts
    cdef public int columns

    @cython.locals(column=int)
    cdef int x(self, int agent, int vertex, int time) except -1

    cdef bint has(self, int agent, int vertex) except -1
    cdef int step(self, int agent, int vertex)
