cimport cython

@cython.final
cdef class Traffic:
    cdef int[::1] offsets, targets, shortest, starts, goals, parked_from, owner
    cdef int[::1] first, count, _room, times, agents, onward
    cdef int[:, ::1] to_goal
    cdef int clearance, slots
    cdef readonly list routes
    cdef public long long work

    cpdef int delay(self, int agent)

    @cython.locals(old=list, last=int, time=int)
    cpdef place(self, int agent, list route)

    @cython.locals(time=int, slot=int)
    cpdef set colliders(self, int agent, list route)

    cdef void add_hits(self, set hit, int origin, int vertex, int time)
    cdef inline bint clashes(self, int slot, int origin, int time) noexcept

    @cython.locals(low=int, length=int, half=int, end=int)
    cdef inline int slot_at(self, int vertex, int time) noexcept

    cdef inline int end(self, int vertex) noexcept
    cdef void _insert(self, int vertex, int time, int agent, int onward)
    cdef void _remove(self, int vertex, int time, int agent) noexcept
    cdef void _make_room(self, int vertex)
    cdef inline void _copy(self, int source, int target) noexcept
