import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.lucene.document.LongField;
import org.apache.lucene.index.StoredFields;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.KnnFloatVectorQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;

/**
 * Takes {@code {path, queries, runs, timing}}. A run {@code {below, k}} asks each query for its k
 * nearest among the ranks below a bound, and keeps ten. Prints {@code {results}}: for each run the
 * {@code ids}, and with a timing the mean of each query's best time as {@code micros}.
 */
public final class VectorSearches {
  private static final int TOP = 10;

  /** Keeps the JIT from discarding timed work. */
  private static volatile long sink;

  private record Run(List<Query> queries, long[] best, Map<String, Object> result) {}

  public static void main(String[] args) throws IOException {
    Json job = Json.parse(args[0]);
    IndexSearcher searcher = Searches.open(Path.of(job.text("path")), 1);
    VectorFile vectors = VectorFile.open(job.text("queries"));
    List<Run> runs = new ArrayList<>();
    for (Json asked : job.objects("runs")) {
      long below = asked.integer("below");
      int k = (int) asked.integer("k");
      Query filter = below == 0 ? null : LongField.newRangeQuery("rank", 0, below - 1);
      List<Query> queries =
          IntStream.range(0, vectors.size())
              .<Query>mapToObj(i -> new KnnFloatVectorQuery("meaning", vectors.get(i), k, filter))
              .toList();
      Map<String, Object> result = new HashMap<>(Map.of("ids", idsOf(searcher, queries)));
      runs.add(new Run(queries, new long[queries.size()], result));
    }
    if (job.object("timing") != null) time(searcher, runs, job.object("timing"));
    Json.print(Map.of("results", runs.stream().map(Run::result).toList()));
  }

  private static List<List<Integer>> idsOf(IndexSearcher searcher, List<Query> queries)
      throws IOException {
    StoredFields stored = searcher.storedFields();
    List<List<Integer>> lists = new ArrayList<>();
    for (Query query : queries) {
      List<Integer> ids = new ArrayList<>();
      for (ScoreDoc hit : searcher.search(query, TOP).scoreDocs) {
        ids.add(Integer.valueOf(stored.document(hit.doc).get("id")));
      }
      lists.add(ids);
    }
    return lists;
  }

  private static void time(IndexSearcher searcher, List<Run> runs, Json timing) throws IOException {
    long warmUntil = System.nanoTime() + timing.integer("warmupSeconds") * 1_000_000_000L;
    do {
      for (Run run : runs) pass(searcher, run);
    } while (System.nanoTime() < warmUntil);

    for (Run run : runs) Arrays.fill(run.best(), Long.MAX_VALUE);
    for (int round = 0; round < timing.integer("rounds"); round++) {
      for (Run run : runs) pass(searcher, run);
    }
    for (Run run : runs) {
      run.result().put("micros", Arrays.stream(run.best()).average().orElseThrow() / 1e3);
    }
  }

  private static void pass(IndexSearcher searcher, Run run) throws IOException {
    for (int i = 0; i < run.best().length; i++) {
      long start = System.nanoTime();
      sink = searcher.search(run.queries().get(i), TOP).scoreDocs.length;
      run.best()[i] = Math.min(run.best()[i], System.nanoTime() - start);
    }
  }
}
