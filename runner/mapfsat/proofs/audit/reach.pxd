cimport cython

@cython.locals(count=int, arc=int)
cpdef spread(int[::1] offsets, int[::1] targets, int source, int[::1] steps, int[::1] reached)
