/** Loads a page that is not in the page table, and returns its frame. */
export declare function fault(page: u32): usize;

/** Hands over a document that reached the floor, and returns the floor for those after it. */
export declare function offer(doc: i32, score: f64): f64;
