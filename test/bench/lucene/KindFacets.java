import java.io.IOException;
import java.util.Collection;
import java.util.Map;
import java.util.TreeMap;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.SortedDocValues;
import org.apache.lucene.search.CollectorManager;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.SimpleCollector;

/** Counts the matches for each value of the field "kind". */
final class KindFacets implements CollectorManager<KindFacets.Counter, Map<String, Long>> {
  @Override
  public Counter newCollector() {
    return new Counter();
  }

  @Override
  public Map<String, Long> reduce(Collection<Counter> counters) {
    Map<String, Long> all = new TreeMap<>();
    for (Counter counter : counters) {
      counter.totals.forEach((kind, count) -> all.merge(kind, count, Long::sum));
    }
    return all;
  }

  /** Counts by ordinal within a segment and looks the labels up once at its end. */
  static final class Counter extends SimpleCollector {
    final Map<String, Long> totals = new TreeMap<>();
    private SortedDocValues kinds;
    private int[] counts;

    @Override
    protected void doSetNextReader(LeafReaderContext context) throws IOException {
      kinds = DocValues.getSorted(context.reader(), "kind");
      counts = new int[kinds.getValueCount()];
    }

    @Override
    public void collect(int doc) throws IOException {
      if (kinds.advanceExact(doc)) counts[kinds.ordValue()]++;
    }

    @Override
    public void finish() throws IOException {
      for (int ord = 0; ord < counts.length; ord++) {
        if (counts[ord] > 0) {
          totals.merge(kinds.lookupOrd(ord).utf8ToString(), (long) counts[ord], Long::sum);
        }
      }
    }

    @Override
    public ScoreMode scoreMode() {
      return ScoreMode.COMPLETE_NO_SCORES;
    }
  }
}
