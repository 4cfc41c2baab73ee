// One thread's free cells. Threads trade them in whole batches, so a thread that only frees does
// not starve one that only allocates, and no single allocation needs an atomic operation.

// A GPU's first-level caches are not kept coherent with each other; volatile accesses bypass them.
#ifdef HVM_DEVICE
typedef volatile Pair Cell;
#else
typedef Pair Cell;
#endif

// No step of the rules allocates more than this, so a step that starts with a batch cannot fail.
enum { BATCH = 128 };

typedef struct {
    u32 free, free_count;     // A list of at most BATCH cells, the last freed first.
    u32 batches, batch_count; // A list of full lists.
    u32 live; // Cells taken less cells returned. Only the sum over all threads counts.
} Stock;

HVM_FN void push_batch(Cell *heap, Stock *stock, u32 batch) {
    heap[batch] = pair_of(left_of(heap[batch]), port_to(WIRE, stock->batches));
    stock->batches = batch;
    stock->batch_count++;
}

HVM_FN u32 pop_batch(Cell *heap, Stock *stock) {
    u32 batch = stock->batches;
    stock->batches = address_of(right_of(heap[batch]));
    stock->batch_count--;
    return batch;
}

// Makes a batch of the never used cells from `first` on.
HVM_FN u32 thread_batch(Cell *heap, u32 first) {
    for (u32 cell = first; cell < first + BATCH; cell++) heap[cell] = port_to(WIRE, cell + 1);
    return first;
}

HVM_FN u32 take_cell(Cell *heap, Stock *stock) {
    if (stock->free_count == 0) {
        stock->free = pop_batch(heap, stock);
        stock->free_count = BATCH;
    }
    u32 cell = stock->free;
    stock->free = address_of(left_of(heap[cell]));
    stock->free_count--;
    stock->live++;
    return cell;
}

HVM_FN void return_cell(Cell *heap, Stock *stock, u32 cell) {
    if (stock->free_count == BATCH) {
        push_batch(heap, stock, stock->free);
        stock->free_count = 0;
    }
    heap[cell] = port_to(WIRE, stock->free);
    stock->free = cell;
    stock->free_count++;
    stock->live--;
}
