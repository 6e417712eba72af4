import { PAGE_SHIFT, PAGE_SIZE, PAGE_TABLE, PAGE_TABLE_MASK } from '../layout';
import { fault } from './host';

/** A file in the page cache. A reference points to nothing: it is the number of the file's first page. */
@unmanaged
export class PagedFile {
  /** A pointer to `offset` and at least `PAGE_OVERLAP` bytes after it, good until the next call on any file. */
  @inline
  at(offset: u32): usize {
    const page = changetype<u32>(this) + (offset >> PAGE_SHIFT);
    const slot = (page & PAGE_TABLE_MASK) << 3;
    let frame = load<usize>(slot, PAGE_TABLE + 4);
    if (load<u32>(slot, PAGE_TABLE) !== page) frame = fault(page);
    return frame + (offset & (PAGE_SIZE - 1));
  }
}
