import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.lucene.document.LongPoint;
import org.apache.lucene.document.NumericDocValuesField;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.CollectorManager;
import org.apache.lucene.search.FuzzyQuery;
import org.apache.lucene.search.IndexOrDocValuesQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.MultiCollectorManager;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.PrefixQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.Sort;
import org.apache.lucene.search.SortField;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.TopDocs;
import org.apache.lucene.search.TopFieldCollectorManager;
import org.apache.lucene.search.TopScoreDocCollectorManager;

/** One line of a task list. */
record Task(String name, String op, List<String> terms, List<String> fields, long from, long to) {
  private static final Sort BY_RANK = new Sort(new SortField("rank", SortField.Type.LONG));

  /** {@code facets} is null unless the task asks for them. */
  record Result(TopDocs top, Map<?, ?> facets) {}

  static List<Task> readAll(Path file) throws IOException {
    List<Task> tasks = new ArrayList<>();
    for (String line : Files.readAllLines(file)) {
      Json row = Json.parse(line);
      tasks.add(
          new Task(
              row.text("task"),
              row.text("op"),
              row.texts("terms"),
              row.texts("fields", "body"),
              row.integer("from"),
              row.integer("to")));
    }
    return tasks;
  }

  /** Unless {@code exact}, Lucene may skip whatever cannot reach the top. */
  Result run(IndexSearcher searcher, int size, boolean exact) throws IOException {
    int countUpTo = exact ? Integer.MAX_VALUE : size;
    CollectorManager<?, ? extends TopDocs> top =
        op.equals("sort")
            ? new TopFieldCollectorManager(BY_RANK, size, countUpTo)
            : new TopScoreDocCollectorManager(size, countUpTo);
    if (!op.equals("facet")) return new Result(searcher.search(query(), top), null);
    Object[] both = searcher.search(query(), new MultiCollectorManager(top, new KindFacets()));
    return new Result((TopDocs) both[0], (Map<?, ?>) both[1]);
  }

  /** Prefix scores are constant. Fuzzy counts a swap as one edit and keeps the best 50 terms. */
  Query query() {
    Term first = new Term("body", terms.getFirst());
    return switch (op) {
      case "or" -> combine(Occur.SHOULD, terms, this::word);
      case "and" -> combine(Occur.MUST, terms, this::word);
      case "phrase" ->
          combine(Occur.SHOULD, fields, field -> new PhraseQuery(field, terms.toArray(String[]::new)));
      case "prefix" -> new PrefixQuery(first);
      case "fuzzy" -> new FuzzyQuery(first, 2);
      case "sort", "facet" -> new TermQuery(first);
      case "range" ->
          new BooleanQuery.Builder()
              .add(new TermQuery(first), Occur.MUST)
              .add(
                  new IndexOrDocValuesQuery(
                      LongPoint.newRangeQuery("rank", from, to),
                      NumericDocValuesField.newSlowRangeQuery("rank", from, to)),
                  Occur.FILTER)
              .build();
      default -> throw new IllegalArgumentException("unknown op: " + op);
    };
  }

  private Query word(String term) {
    return combine(Occur.SHOULD, fields, field -> new TermQuery(new Term(field, term)));
  }

  private static Query combine(Occur occur, List<String> items, Function<String, Query> clause) {
    if (items.size() == 1) return clause.apply(items.getFirst());
    BooleanQuery.Builder builder = new BooleanQuery.Builder();
    for (String item : items) builder.add(clause.apply(item), occur);
    return builder.build();
  }
}
