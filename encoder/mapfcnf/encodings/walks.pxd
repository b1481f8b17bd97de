cimport cython
from mapfcnf.encodings.positions cimport Positions

@cython.locals(here=int, time=int, arc=int, end=int)
cpdef list walk_back(
    Positions at, int[::1] offsets, int[::1] targets, unsigned char[::1] holds,
    int agent, int goal, int delay,
)

cpdef list variables_on(Positions at, int agent, list route)
