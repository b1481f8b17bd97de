cimport cython
from mapfsat.routing.dice cimport Dice
from mapfsat.routing.traffic cimport Traffic

@cython.locals(remaining=int)
cpdef list shortest_route(Traffic traffic, Dice dice, int agent)

@cython.locals(route=list, left=int, here=int, origin=int, time=int, spare=int, deadline=int, slot=int)
cpdef set in_the_way(Traffic traffic, Dice dice, int agent, int wanted)

@cython.locals(options=int, arc=int)
cdef int _step(Traffic traffic, Dice dice, int agent, int here, int within)
