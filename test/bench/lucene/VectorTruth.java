import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.lucene.util.VectorUtil;

/**
 * The true neighbours, by a scan of the file that uses no index. Takes {@code {file, queries,
 * bounds}}, and prints for each bound on the rank and each query the rows of the ten nearest, and
 * of any that tie with the tenth.
 */
public final class VectorTruth {
  private static final int TOP = 10;

  /** Sums of 32-bit floats differ by about this much with their order. */
  private static final float TIE = 1e-6f;

  public static void main(String[] args) throws IOException {
    Json job = Json.parse(args[0]);
    VectorFile vectors = VectorFile.open(job.text("file"));
    VectorFile asked = VectorFile.open(job.text("queries"));
    float[][] queries = IntStream.range(0, asked.size()).mapToObj(asked::get).toArray(float[][]::new);
    float[][] scores = new float[queries.length][vectors.size()];
    for (int row = 0; row < vectors.size(); row++) {
      float[] vector = vectors.get(row);
      for (int i = 0; i < queries.length; i++) scores[i][row] = VectorUtil.dotProduct(queries[i], vector);
    }
    List<Object> truths = new ArrayList<>();
    for (Json bound : job.objects("bounds")) {
      long below = bound.integer("below");
      int[] rows =
          IntStream.range(0, vectors.size())
              .filter(row -> below == 0 || VectorFile.rankOf(row) < below)
              .toArray();
      truths.add(Arrays.stream(scores).map(ofQuery -> nearest(rows, ofQuery)).toList());
    }
    Json.print(truths);
  }

  private static List<Integer> nearest(int[] rows, float[] scores) {
    float[] best = new float[TOP];
    Arrays.fill(best, Float.NEGATIVE_INFINITY);
    for (int row : rows) {
      if (scores[row] <= best[0]) continue;
      best[0] = scores[row];
      Arrays.sort(best);
    }
    return Arrays.stream(rows).filter(row -> scores[row] >= best[0] - TIE).boxed().toList();
  }
}
