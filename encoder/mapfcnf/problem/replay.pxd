cimport cython

@cython.locals(
    holder=cython.int[::1], before=cython.int[::1], after=cython.int[::1],
    agent=int, time=int, route=list,
)
cdef bint _replay(int[::1] offsets, int[::1] targets, list routes, bint may_follow)

cdef bint _is_step(int[::1] offsets, int[::1] targets, int origin, int vertex)
