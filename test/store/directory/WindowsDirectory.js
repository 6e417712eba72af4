import { onTestFinished, vi } from 'vitest';
import { storageError } from '../../../store/directory/Directory.js';
import { FolderDirectory } from '../../../store/directory/FolderDirectory.js';

/** A folder in which, as on Windows at its strictest, an open file can be neither replaced nor deleted. */
export class WindowsDirectory extends FolderDirectory {
  handles = new Set();

  /** For the rest of the test, the process says that it runs on Windows. A folder then cannot be synced either. */
  constructor(path) {
    super(path);
    // The addon is loaded for the system that this really is.
    super.tryLock().release();
    const platform = vi.spyOn(process, 'platform', 'get').mockReturnValue('win32');
    onTestFinished(() => platform.mockRestore());
  }

  open(name) {
    return this.watch(name, super.open(name));
  }

  create(name) {
    return this.watch(name, super.create(name));
  }

  rename(from, to) {
    this.refuseIfOpen('rename', to);
    super.rename(from, to);
    for (const handle of this.handles) if (handle.name === from) handle.name = to;
  }

  async delete(name) {
    this.refuseIfOpen('delete', name);
    await super.delete(name);
  }

  watch(name, file) {
    const handle = { name };
    const close = file.close.bind(file);
    this.handles.add(handle);
    file.close = () => {
      this.handles.delete(handle);
      close();
    };
    return file;
  }

  refuseIfOpen(action, name) {
    if (![...this.handles].some((handle) => handle.name === name)) return;
    throw storageError(Object.assign(new Error('EPERM'), { code: 'EPERM' }), action, name);
  }
}
