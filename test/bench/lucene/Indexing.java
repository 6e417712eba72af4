import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.function.Function;
import org.apache.lucene.analysis.CharArraySet;
import org.apache.lucene.analysis.standard.StandardAnalyzer;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field.Store;
import org.apache.lucene.document.LongPoint;
import org.apache.lucene.document.NumericDocValuesField;
import org.apache.lucene.document.SortedDocValuesField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.util.BytesRef;

/**
 * Indexes a corpus into the folders 0, 1 and so on under a path. Takes {@code {file, schema, path,
 * shards}} as its argument, and prints {@code {seconds}}: the time for reading, parsing, the commit
 * and any merges still running, but not for starting the JVM.
 */
public final class Indexing {
  private static final int THREADS = 2;
  private static final int BUFFER_MB = 256;

  public static void main(String[] args) throws Exception {
    Json job = Json.parse(args[0]);
    Function<Json, Document> mapper =
        job.text("schema").equals("keywords") ? Indexing::keywords : Indexing::entry;
    Path file = Path.of(job.text("file"));
    Path path = Path.of(job.text("path"));
    int shards = (int) job.integer("shards");
    long start = System.nanoTime();
    if (shards == 1) indexOne(file, path, mapper);
    else indexMany(file, path, shards, mapper);
    Json.print(Map.of("seconds", (System.nanoTime() - start) / 1e9));
  }

  private static void indexOne(Path file, Path path, Function<Json, Document> mapper)
      throws Exception {
    try (IndexWriter writer = open(path, 0);
        BufferedReader lines = Files.newBufferedReader(file)) {
      onEachThread(
          thread -> {
            for (String line; (line = lines.readLine()) != null; ) {
              writer.addDocument(mapper.apply(Json.parse(line)));
            }
          });
    }
  }

  /** Deals the documents out in turn. An index has one thread, and so ends as a single segment. */
  private static void indexMany(Path file, Path path, int shards, Function<Json, Document> mapper)
      throws Exception {
    List<IndexWriter> writers = new ArrayList<>();
    for (int shard = 0; shard < shards; shard++) writers.add(open(path, shard));
    onEachThread(
        thread -> {
          try (BufferedReader lines = Files.newBufferedReader(file)) {
            int shard = 0;
            for (String line; (line = lines.readLine()) != null; shard = (shard + 1) % shards) {
              if (shard % THREADS != thread) continue;
              writers.get(shard).addDocument(mapper.apply(Json.parse(line)));
            }
          }
          for (int shard = thread; shard < shards; shard += THREADS) writers.get(shard).close();
        });
  }

  static IndexWriter open(Path path, int shard) throws IOException {
    IndexWriterConfig config =
        new IndexWriterConfig(new StandardAnalyzer(CharArraySet.EMPTY_SET))
            .setOpenMode(IndexWriterConfig.OpenMode.CREATE)
            .setRAMBufferSizeMB(BUFFER_MB);
    return new IndexWriter(new MMapDirectory(path.resolve(String.valueOf(shard))), config);
  }

  interface Work {
    void run(int thread) throws IOException;
  }

  static void onEachThread(Work work) throws Exception {
    List<Callable<Void>> calls = new ArrayList<>();
    for (int i = 0; i < THREADS; i++) {
      int thread = i;
      calls.add(
          () -> {
            work.run(thread);
            return null;
          });
    }
    try (var pool = Executors.newFixedThreadPool(THREADS)) {
      for (var done : pool.invokeAll(calls)) done.get();
    }
  }

  /** The fields of dictionary.schema.json. */
  private static Document entry(Json source) {
    Document doc = new Document();
    doc.add(new StringField("id", source.text("id"), Store.YES));
    doc.add(new TextField("title", source.text("title"), Store.YES));
    doc.add(new TextField("body", source.text("body"), Store.YES));
    addKeyword(doc, "kind", source.text("kind"), Store.NO);
    for (String name : List.of("size", "rank")) {
      doc.add(new LongPoint(name, source.integer(name)));
      doc.add(new NumericDocValuesField(name, source.integer(name)));
    }
    return doc;
  }

  /** The fields of keywords.schema.json. */
  private static Document keywords(Json source) {
    Document doc = new Document();
    doc.add(new StringField("id", source.text("id"), Store.YES));
    for (String name : List.of("level", "host", "user", "trace")) {
      addKeyword(doc, name, source.text(name), Store.YES);
    }
    return doc;
  }

  private static void addKeyword(Document doc, String name, String value, Store store) {
    doc.add(new StringField(name, value, store));
    doc.add(new SortedDocValuesField(name, new BytesRef(value)));
  }
}
