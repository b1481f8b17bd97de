cimport cython
from mapfsat.routing.dice cimport Dice
from mapfsat.routing.traffic cimport Traffic

cdef int _NEVER, _EAGER

@cython.final
cdef class IntervalRouter:
    cdef Traffic traffic
    cdef Dice dice
    cdef int[::1] _reached_in, _earliest, _heads, _vertex, _slot, _time, _moves, _parent, _next
    cdef int _search, _agent, _deadline, _ready, _states, _lowest
    cdef bint _frugal

    cpdef list route(self, int agent, int deadline, int patience, bint frugal)

    @cython.locals(gone_by=int, degree=int, turn=int, latest=int, _=int)
    cdef inline void _expand(self, int state)

    @cython.locals(soonest=int, slot=int, time=int, follows=bint)
    cdef inline void _enter(self, int state, int vertex, int latest)

    cdef inline int _opens(self, int vertex, int slot)
    cdef inline int _closes(self, int vertex, int slot) except? -9
    cdef inline bint _is_beaten(self, int slot, int time)
    cdef void _begin(self)

    @cython.locals(key=int, eager=bint)
    cdef inline void _push(self, int vertex, int slot, int time, int parent)

    cdef inline int _pop(self)
    cdef void _make_room(self)

    @cython.locals(time=int)
    cdef list _unwind(self, int state)
