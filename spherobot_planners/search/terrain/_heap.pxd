# A binary heap of numbered cells, the least priority first. Its owner frees `entries`.

from libc.stdlib cimport realloc

cdef struct Entry:
    double priority
    int cell

cdef struct Heap:
    Entry* entries
    Py_ssize_t size, capacity


cdef inline int push(Heap* heap, int cell, double priority) noexcept nogil:
    """-1 if memory ran out."""
    cdef Entry* entries = heap.entries
    cdef Py_ssize_t place = heap.size
    if heap.size == heap.capacity:
        entries = <Entry*>realloc(entries, (2 * heap.size + 1024) * sizeof(Entry))
        if entries == NULL:
            return -1
        heap.entries, heap.capacity = entries, 2 * heap.size + 1024
    heap.size += 1
    while place and entries[(place - 1) >> 1].priority > priority:
        entries[place] = entries[(place - 1) >> 1]
        place = (place - 1) >> 1
    entries[place].priority, entries[place].cell = priority, cell
    return 0


cdef inline int pop(Heap* heap) noexcept nogil:
    cdef Entry* entries = heap.entries
    cdef int cell = entries[0].cell
    cdef Py_ssize_t place = 0, child = 1
    heap.size -= 1
    cdef Entry last = entries[heap.size]
    while child < heap.size:
        child += entries[child + 1].priority < entries[child].priority
        if entries[child].priority >= last.priority:
            break
        entries[place] = entries[child]
        place, child = child, 2 * child + 1
    entries[place] = last
    return cell
