cimport cython
from mapfcnf.cnf.clausebuffer cimport ClauseBuffer
from mapfcnf.encodings.positions cimport Positions

@cython.final
cdef class Layers:
    cdef readonly object distances, instance, rule, formula, diagrams
    cdef readonly list delays, firsts, meetings, partners, depth
    cdef Positions at
    cdef int[::1] offsets, targets, goals, shortest
    cdef int clearance
    cdef list _looked_ahead, _rings
    cdef ClauseBuffer _out, _crossing, _parking

    @cython.locals(chain=list, out=ClauseBuffer, first=int, c=int)
    cpdef int delayed(self, int agent, Py_ssize_t steps)

    @cython.locals(vertices=cython.int[::1], depth=int, done=int, j=int, place=int, t=int)
    cpdef look_ahead(self, int a)

    cdef _add_layer(self, int agent)

    @cython.locals(vertices=cython.int[::1], j=int, place=int, t=int)
    cdef _support(self, int a, int from_layer)

    @cython.locals(found=int, arc=int)
    cdef int _put_around(self, int a, int v, int t) except -1

    @cython.locals(j=int)
    cdef _arrival(self, int a, int from_layer)

    @cython.locals(vertices=cython.int[::1], depth=int, theirs=int, b=int, first=int, t=int)
    cdef _keep_apart(self, int a, int from_layer, list others)

    @cython.locals(near=int, arc=int)
    cdef int _no_collision(self, int a, int b, int v, int t) except -1

    @cython.locals(j=int, t=int, delay=int)
    cdef _parked(self, int b, int from_layer, int a)
