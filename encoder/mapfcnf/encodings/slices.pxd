cimport cython
from mapfcnf.encodings.layers cimport Layers
from mapfcnf.encodings.positions cimport Positions

@cython.final
cdef class Slices:
    cdef Positions at
    cdef int agent, depth, first
    cdef long long widest
    cdef int[::1] vertex, delay, variable, heir, sibling, first_source, sources
    cdef int[::1] _begins, _layer_begins, _nodes

    cdef int begin(self, int time)
    cdef int width(self, int time)

    @cython.locals(j=int)
    cdef int node(self, int vertex, int time) except? -2

    @cython.locals(vertices=cython.int[::1], j=int, place=int, time=int, index=int)
    cdef _number(self, Layers layers, int last)

    @cython.locals(found=int, time=int, node=int, arc=int)
    cdef _find_sources(self, Layers layers, int last)
