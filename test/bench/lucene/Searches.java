import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.MultiReader;
import org.apache.lucene.index.StoredFields;
import org.apache.lucene.search.FieldDoc;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.TopDocs;
import org.apache.lucene.store.MMapDirectory;

/**
 * Lucene as a yardstick and an oracle. Takes {@code {path, shards, suites, timing}} as its
 * argument, and prints answers and times in the form of jobs/timeSearches.js.
 */
public final class Searches {
  private static final int TOP = 10;

  /** Answers go deeper than the top ten, to show which documents tie with the tenth. */
  private static final int ANSWER_DEPTH = 50;

  /** Keeps the JIT from discarding timed work. */
  private static volatile long sink;

  /** The tasks of one suite in one mode, each query's best nanoseconds, and where they go. */
  private record Timed(List<Task> tasks, String mode, long[] best, Map<String, Object> times) {}

  public static void main(String[] args) throws IOException {
    Json job = Json.parse(args[0]);
    IndexSearcher searcher = open(Path.of(job.text("path")), (int) job.integer("shards"));
    Map<String, Object> results = new LinkedHashMap<>();
    List<Timed> lists = new ArrayList<>();
    for (String name : job.object("suites").members().keySet()) {
      Json suite = job.object("suites").object(name);
      List<Task> tasks = Task.readAll(Path.of(suite.text("tasks")));
      List<Object> answers = new ArrayList<>();
      for (Task task : tasks) answers.add(answer(searcher, task));
      Map<String, Object> times = new LinkedHashMap<>();
      results.put(name, Map.of("answers", answers, "times", times));
      for (String mode : suite.texts("modes")) {
        lists.add(new Timed(tasks, mode, new long[tasks.size()], times));
      }
    }
    if (!lists.isEmpty()) time(searcher, lists, job.object("timing"));
    Json.print(results);
  }

  /** Several indexes are searched as one, which shares their statistics and their top hits. */
  static IndexSearcher open(Path path, int shards) throws IOException {
    IndexReader[] readers = new IndexReader[shards];
    for (int shard = 0; shard < shards; shard++) {
      readers[shard] = DirectoryReader.open(new MMapDirectory(path.resolve(String.valueOf(shard))));
    }
    IndexSearcher searcher = new IndexSearcher(shards == 1 ? readers[0] : new MultiReader(readers));
    searcher.setQueryCache(null);
    return searcher;
  }

  private static Map<String, Object> answer(IndexSearcher searcher, Task task) throws IOException {
    Task.Result result = task.run(searcher, ANSWER_DEPTH, true);
    StoredFields stored = searcher.storedFields();
    List<Object> ids = new ArrayList<>();
    List<Object> keys = new ArrayList<>();
    for (ScoreDoc hit : result.top().scoreDocs) {
      ids.add(stored.document(hit.doc).get("id"));
      keys.add(hit instanceof FieldDoc sorted ? sorted.fields[0] : Float.valueOf(hit.score));
    }
    Map<String, Object> answer = new LinkedHashMap<>();
    answer.put("total", result.top().totalHits.value());
    answer.put("ids", ids);
    answer.put(task.op().equals("sort") ? "ranks" : "scores", keys);
    if (result.facets() != null) answer.put("facets", result.facets());
    return answer;
  }

  private static void time(IndexSearcher searcher, List<Timed> lists, Json timing)
      throws IOException {
    long warmUntil = System.nanoTime() + timing.integer("warmupSeconds") * 1_000_000_000L;
    do {
      for (Timed list : lists) pass(searcher, list);
    } while (System.nanoTime() < warmUntil);

    for (Timed list : lists) Arrays.fill(list.best(), Long.MAX_VALUE);
    for (int round = 0; round < timing.integer("rounds"); round++) {
      for (Timed list : lists) pass(searcher, list);
    }
    for (Timed list : lists) list.times().put(list.mode(), meanMicrosByTask(list));
  }

  /** Runs every query once, so that none is timed back to back with itself. */
  private static void pass(IndexSearcher searcher, Timed list) throws IOException {
    for (int i = 0; i < list.best().length; i++) {
      long start = System.nanoTime();
      long checksum = execute(searcher, list.tasks().get(i), list.mode());
      list.best()[i] = Math.min(list.best()[i], System.nanoTime() - start);
      sink = checksum;
    }
  }

  /**
   * "top" is the top ten with pruning, and "fetch" adds their stored fields. An exact total comes
   * from one exhaustive pass ("count"), or from a second pass after the pruned one ("thenCount").
   */
  private static long execute(IndexSearcher searcher, Task task, String mode) throws IOException {
    TopDocs top = task.run(searcher, TOP, mode.equals("count")).top();
    long checksum = top.totalHits.value();
    if (mode.equals("thenCount")) checksum += searcher.count(task.query());
    if (mode.equals("fetch")) {
      StoredFields stored = searcher.storedFields();
      for (ScoreDoc hit : top.scoreDocs) checksum += stored.document(hit.doc).get("body").length();
    }
    return checksum;
  }

  private static Map<String, Double> meanMicrosByTask(Timed list) {
    return IntStream.range(0, list.best().length)
        .boxed()
        .collect(
            Collectors.groupingBy(
                i -> list.tasks().get(i).name(),
                LinkedHashMap::new,
                Collectors.averagingDouble(i -> list.best()[i] / 1e3)));
  }
}
