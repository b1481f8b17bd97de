cimport cython

@cython.locals(head=int, tail=int, further=int, arc=int)
cpdef fill_distances(int[::1] offsets, int[::1] targets, int source, int[::1] distance, int[::1] queue)

@cython.locals(v=int, arc=int, bucket=list)
cpdef list next_ring(
    int[::1] offsets, int[::1] targets, int[::1] to_goal, unsigned char[::1] seen, list buckets
)
