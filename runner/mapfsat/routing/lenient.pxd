cimport cython
from mapfsat.routing.traffic cimport Traffic

cdef int _REMEMBERED, _BITS

@cython.final
cdef class LenientRouter:
    cdef Traffic traffic
    cdef int[::1] _vertex, _time, _parent, _met, _heap, _remembered, _member, _rest, _size
    cdef long long[::1] _keys
    cdef int _stall, _agent, _tolerated, _deadline, _ready, _states, _queued, _sets

    @cython.locals(rank=cython.longlong, furthest=int, idle=int)
    cpdef list route(self, int agent, int delay, int tolerated, int patience)

    @cython.locals(met=int)
    cdef int _late_visitors(self, int goal)

    @cython.locals(time=int, arc=int)
    cdef inline void _expand(self, int state)

    cdef inline int _hits(self, int met, int origin, int vertex, int time)
    cdef int _with(self, int met, int other)

    @cython.locals(place=int, known=bint, late=int, most=int, key=cython.longlong)
    cdef inline void _push(self, int vertex, int time, int parent, int met)

    @cython.locals(hole=int, above=int)
    cdef inline void _queue(self, long long key, int state)

    @cython.locals(hole=int, child=int)
    cdef inline int _pop(self)

    cdef void _make_room(self)
    cdef list _unwind(self, int state)
