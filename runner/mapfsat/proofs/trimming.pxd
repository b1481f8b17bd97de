cimport cython

cdef int _NONE

@cython.final
cdef class _Replay:
    cdef readonly int[::1] needed
    cdef int[::1] _literals, _firsts, _first_watch, _next_watch, _is_true, _reason, _trail
    cdef int[::1] _first_cause, _causes, _blamed, _unexplained
    cdef int _assigned, _propagated, _waiting
    cdef long long _cause_count

    @cython.locals(clause=int, conflict=int)
    cpdef bint refutes(self, int given) except -1

    @cython.locals(first=int, open_count=int, index=int)
    cdef int _add(self, int clause) noexcept

    @cython.locals(settled=int, first=int, end=int, index=int, literal=int, conflict=int)
    cdef bint _follows(self, int lemma) except -1

    @cython.locals(index=int)
    cdef void _note_cause(self, int clause, int lemma)

    @cython.locals(clause=int, index=int)
    cdef void _explain(self, int conflict) noexcept

    cdef inline void _need(self, int clause) noexcept

    @cython.locals(conflict=int, denied=int, watch=int, following=int, clause=int, mine=int, other=int)
    cdef int _propagate(self) noexcept

    @cython.locals(index=int)
    cdef inline bint _replace(self, int watched, int clause) noexcept

    cdef inline void _watch(self, int watch, int literal) noexcept

    cdef inline void _assign(self, int literal, int reason) noexcept

    cdef inline void _exchange(self, int index, int other) noexcept
