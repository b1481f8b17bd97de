cimport cython

@cython.locals(
    holder=cython.int[::1], empty_at=cython.int[::1], queue=cython.int[::1], route=list,
    agent=int, step=Py_ssize_t, last=int, waiting=int, place=int,
)
cdef list _without_following(int[::1] steps, int agents, int size)
