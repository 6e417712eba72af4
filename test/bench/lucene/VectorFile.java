import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/** A file of vectors, as vectors/vectorFiles.js writes it. */
record VectorFile(MemorySegment bytes) {
  private static final long VECTOR_BYTES = 512 * Float.BYTES;

  static VectorFile open(String path) throws IOException {
    try (FileChannel file = FileChannel.open(Path.of(path))) {
      return new VectorFile(file.map(FileChannel.MapMode.READ_ONLY, 0, file.size(), Arena.global()));
    }
  }

  static long rankOf(int row) {
    return row * 617L % 1000;
  }

  int size() {
    return (int) (bytes.byteSize() / VECTOR_BYTES);
  }

  float[] get(int row) {
    return bytes.asSlice(row * VECTOR_BYTES, VECTOR_BYTES).toArray(ValueLayout.JAVA_FLOAT);
  }
}
