"""Local search on a closed round: every 2-opt and 3-opt move along neighbour lists.

That includes Or-opt and the swap of two stretches. Running a stretch backwards is priced
exactly, from running sums, so one search serves symmetric and asymmetric costs.

A search starts at a stop, the anchor, and numbers the others by offset: 0 follows the anchor,
and the anchor itself is size - 1. A cut at offset k removes the link from k to k + 1.
"""

cimport cython

import numpy as np

cdef enum:
    CHAIN_DEPTH = 6


cdef inline int wrapped(int index, int size) noexcept nogil:
    if index < 0:
        return index + size
    return index - size if index >= size else index


cdef inline int stop_at(Round tour, View* view, int offset) noexcept nogil:
    return tour.stops[wrapped(view.origin + view.step * offset, tour.size)]


cdef inline int offset_of(Round tour, View* view, int stop) noexcept nogil:
    return wrapped((tour.positions[stop] - view.origin) * view.step, tour.size)


cdef inline int64_t cost(Round tour, View* view, int source, int target) noexcept nogil:
    return view.costs[source * tour.size + target]


cdef inline int64_t reversal(Round tour, View* view, int first, int last) noexcept nogil:
    """What it adds to run the stretch between two offsets the other way."""
    cdef int base = view.origin if view.step > 0 else view.origin + tour.size
    return view.step * (
        tour.reversal_sums[base + view.step * last] - tour.reversal_sums[base + view.step * first]
    )


cdef inline bint among(int stop, const int* stops, int count) noexcept nogil:
    cdef int index
    for index in range(count):
        if stops[index] == stop:
            return True
    return False


@cython.final
cdef class Round:
    """`costs` and `neighbours` each hold two tables: as given, and with every link reversed.

    `chains` adds a deeper search, which makes up for reversals being of little use.
    """

    def __init__(self, costs, neighbours, chains):
        self.costs, self.neighbours, self.chains = costs, neighbours, chains
        self.size, self.width = neighbours.shape[1:]
        self.stops, self.positions, self.spare, self.saved = np.zeros((4, self.size), np.intc)
        self.pending = np.zeros(self.size, np.intc)
        self.is_pending = np.zeros(self.size, np.uint8)
        self.reversal_sums = np.zeros(2 * self.size, np.int64)  # twice round: no wrapping

    cdef void load(self, const int* stops) noexcept nogil:
        cdef int position
        for position in range(self.size):
            self.stops[position] = stops[position]
        self._measure()

    cdef void review(self, int stop) noexcept nogil:
        """Have `improve` look for moves at this stop."""
        if not self.is_pending[stop]:
            self.is_pending[stop] = True
            self.pending[wrapped(self.pending_first + self.pending_count, self.size)] = stop
            self.pending_count += 1

    cdef void improve(self) noexcept nogil:
        cdef int stop
        while self.pending_count:
            stop = self.pending[self.pending_first]
            self.pending_first = wrapped(self.pending_first + 1, self.size)
            self.pending_count -= 1
            self.is_pending[stop] = False
            if self._improve_from(stop, 1) or self._improve_from(stop, -1):
                continue
            if self.chains and not self._chain_swaps(stop, 1):
                self._chain_swaps(stop, -1)

    cdef void _measure(self) noexcept nogil:
        cdef int position, stop, size = self.size, previous = self.stops[size - 1]
        cdef int64_t forwards = 0, backwards = 0
        for position in range(size):
            stop = self.stops[position]
            self.positions[stop] = position
            forwards += self.costs[0, previous, stop]
            backwards += self.costs[1, previous, stop]
            self.reversal_sums[position] = backwards - forwards
            previous = stop
        for position in range(size):
            self.reversal_sums[size + position] = (
                self.reversal_sums[position] + backwards - forwards
            )
        self.length = forwards

    cdef View _view(self, int anchor, int step) noexcept nogil:
        cdef int table = step < 0
        cdef View view
        view.step = step
        view.origin = wrapped(self.positions[anchor] + step, self.size)
        view.costs = &self.costs[table, 0, 0]
        view.onward = &self.neighbours[table, 0, 0]
        view.inward = &self.neighbours[1 - table, 0, 0]
        return view

    cdef bint _improve_from(self, int stop, int step) noexcept nogil:
        cdef int rank, target, offset
        cdef View view = self._view(stop, step)
        cdef int64_t gain, removed = cost(self, &view, stop, stop_at(self, &view, 0))
        for rank in range(self.width):
            target = view.onward[stop * self.width + rank]
            gain = removed - cost(self, &view, stop, target)
            if gain <= 0:
                break
            offset = offset_of(self, &view, target)
            if self._try_reversing(&view, offset, gain):
                return True
            if self._try_entering(&view, offset - 1, gain):
                return True
        return False

    cdef bint _try_entering(self, View* view, int cut, int64_t gain) noexcept nogil:
        """The anchor now leads to `cut` + 1; find a later place for the stretch 0 to `cut`."""
        cdef int head = stop_at(self, view, 0), tail = stop_at(self, view, cut)
        cdef int rank, before, after, offset
        cdef int64_t rest
        gain += cost(self, view, tail, stop_at(self, view, cut + 1))
        for rank in range(self.width):
            after = view.onward[tail * self.width + rank]
            rest = gain - cost(self, view, tail, after)
            if rest <= 0:
                break
            offset = offset_of(self, view, after) - 1
            if offset > cut:
                before = stop_at(self, view, offset)
                if rest + cost(self, view, before, after) > cost(self, view, before, head):
                    self._commit(view, cut + 1, offset, 0, cut)
                    return True
        gain -= reversal(self, view, 0, cut)
        for rank in range(self.width):
            before = view.inward[tail * self.width + rank]
            rest = gain - cost(self, view, before, tail)
            if rest <= 0:
                break
            offset = offset_of(self, view, before)
            if cut < offset < self.size - 1:
                after = stop_at(self, view, offset + 1)
                if rest + cost(self, view, before, after) > cost(self, view, head, after):
                    self._commit(view, cut + 1, offset, cut, 0)
                    return True
        return False

    cdef bint _try_reversing(self, View* view, int cut, int64_t gain) noexcept nogil:
        """The anchor now leads to `cut`, from where the round runs backwards."""
        cdef int head = stop_at(self, view, 0), loose = stop_at(self, view, cut + 1)
        cdef int rank, before, after, offset
        cdef int64_t rest, whole = reversal(self, view, 0, cut)
        gain += cost(self, view, stop_at(self, view, cut), loose)
        if gain - whole > cost(self, view, head, loose):
            self._commit(view, cut, 1, 0, 0)
            return True
        for rank in range(self.width):
            after = view.onward[loose * self.width + rank]
            rest = gain - whole - cost(self, view, loose, after)
            if rest <= 0:
                break
            offset = offset_of(self, view, after) - 1
            if offset > cut:
                before = stop_at(self, view, offset)
                rest += cost(self, view, before, after) - reversal(self, view, cut + 1, offset)
                if rest > cost(self, view, head, before):
                    self._commit(view, cut, 0, offset, cut + 1)
                    return True
        for rank in range(self.width):
            before = view.inward[loose * self.width + rank]
            rest = gain - cost(self, view, before, loose)
            if rest <= 0:
                break
            offset = offset_of(self, view, before)
            if offset < cut:
                after = stop_at(self, view, offset + 1)
                rest += cost(self, view, before, after) - reversal(self, view, offset + 1, cut)
                if rest > cost(self, view, after, head):
                    self._commit(view, cut, offset + 1, 0, offset)
                    return True
        return False

    cdef bint _chain_swaps(self, int anchor, int step) noexcept nogil:
        """Swap stretches at a loss, each time reopening the last link, until the sum is a gain."""
        cdef int settled[2 * CHAIN_DEPTH]  # stops whose new onward link must stay
        cdef int count = 0, index
        cdef int64_t to_beat = self.length
        cdef View view
        cdef Swap swap
        while count < 2 * CHAIN_DEPTH:
            view = self._view(anchor, step)
            swap = self._best_swap(&view, to_beat - self.length, settled, count)
            if swap.gain <= 0:
                break
            if count == 0:
                self.saved[:] = self.stops
            settled[count], settled[count + 1] = anchor, stop_at(self, &view, swap.cut)
            count += 2
            anchor = stop_at(self, &view, swap.end)
            self._rewrite(&view, swap.cut + 1, swap.end, 0, swap.cut)
            if self.length < to_beat:
                self.review(anchor)
                for index in range(count):
                    self.review(settled[index])
                return True
        if count:
            self.load(&self.saved[0])
        return False

    cdef Swap _best_swap(
        self, View* view, int64_t credit, const int* settled, int count
    ) noexcept nogil:
        cdef int anchor = stop_at(self, view, -1), rank, next_rank, target, tail, before, cut, end
        cdef int64_t gain, rest
        cdef Swap best = Swap(0, 0, 0)
        credit += cost(self, view, anchor, stop_at(self, view, 0))
        for rank in range(self.width):
            target = view.onward[anchor * self.width + rank]
            gain = credit - cost(self, view, anchor, target)
            if gain <= 0:
                break
            cut = offset_of(self, view, target) - 1
            tail = stop_at(self, view, cut)
            if cut < 0 or among(tail, settled, count):
                continue
            gain += cost(self, view, tail, target)
            for next_rank in range(self.width):
                target = view.onward[tail * self.width + next_rank]
                rest = gain - cost(self, view, tail, target)
                if rest <= 0:
                    break
                end = offset_of(self, view, target) - 1
                if end > cut:
                    before = stop_at(self, view, end)
                    rest += cost(self, view, before, target)
                    if rest > best.gain and not among(before, settled, count):
                        best = Swap(cut, end, rest)
        return best

    cdef void _commit(self, View* view, int first, int last, int then, int end) noexcept nogil:
        self.review(stop_at(self, view, -1))
        self.review(stop_at(self, view, first))
        self.review(stop_at(self, view, last))
        self.review(stop_at(self, view, then))
        self.review(stop_at(self, view, end))
        self.review(stop_at(self, view, max(first, last, then, end) + 1))
        self._rewrite(view, first, last, then, end)

    cdef void _rewrite(self, View* view, int first, int last, int then, int end) noexcept nogil:
        """After the anchor, run from offset `first` to `last` and from `then` to `end`."""
        cdef int offset, split = abs(last - first) + 1, count = split + abs(end - then) + 1
        for offset in range(split):
            self.spare[offset] = stop_at(
                self, view, first + offset if first < last else first - offset
            )
        for offset in range(count - split):
            self.spare[split + offset] = stop_at(
                self, view, then + offset if then < end else then - offset
            )
        for offset in range(count):
            self.stops[wrapped(view.origin + view.step * offset, self.size)] = self.spare[offset]
        self._measure()
