import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field.Store;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.document.LongField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.VectorSimilarityFunction;

/**
 * Builds Lucene's default HNSW graph of a file of vectors. Takes {@code {file, path}}, and prints
 * {@code {seconds}} as {@link Indexing} does.
 */
public final class VectorIndexing {
  /** The vectors have length 1, so this is their cosine, in Lucene's quickest form. */
  private static final VectorSimilarityFunction SIMILARITY = VectorSimilarityFunction.DOT_PRODUCT;

  public static void main(String[] args) throws Exception {
    Json job = Json.parse(args[0]);
    long start = System.nanoTime();
    VectorFile vectors = VectorFile.open(job.text("file"));
    AtomicInteger next = new AtomicInteger();
    try (IndexWriter writer = Indexing.open(Path.of(job.text("path")), 0)) {
      Indexing.onEachThread(
          thread -> {
            for (int row; (row = next.getAndIncrement()) < vectors.size(); ) {
              Document doc = new Document();
              doc.add(new StringField("id", String.valueOf(row), Store.YES));
              doc.add(new LongField("rank", VectorFile.rankOf(row), Store.NO));
              doc.add(new KnnFloatVectorField("meaning", vectors.get(row), SIMILARITY));
              writer.addDocument(doc);
            }
          });
    }
    Json.print(Map.of("seconds", (System.nanoTime() - start) / 1e9));
  }
}
