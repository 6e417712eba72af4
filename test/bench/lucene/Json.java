import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A JSON object, read with Jackson's streaming parser. */
record Json(Map<String, Object> members) {
  private static final JsonFactory FACTORY = new JsonFactory();

  static Json parse(String text) throws IOException {
    try (JsonParser parser = FACTORY.createParser(text)) {
      parser.nextToken();
      return (Json) read(parser);
    }
  }

  String text(String name) {
    return (String) members.get(name);
  }

  long integer(String name) {
    return (Long) members.getOrDefault(name, 0L);
  }

  Json object(String name) {
    return (Json) members.get(name);
  }

  List<Json> objects(String name) {
    return ((List<?>) members.get(name)).stream().map(Json.class::cast).toList();
  }

  List<String> texts(String name, String... fallback) {
    if (!(members.get(name) instanceof List<?> items)) return List.of(fallback);
    return items.stream().map(String.class::cast).toList();
  }

  private static Object read(JsonParser parser) throws IOException {
    return switch (parser.currentToken()) {
      case VALUE_STRING -> parser.getText();
      case VALUE_NUMBER_INT -> parser.getLongValue();
      case START_ARRAY -> {
        List<Object> items = new ArrayList<>();
        while (parser.nextToken() != JsonToken.END_ARRAY) items.add(read(parser));
        yield items;
      }
      case START_OBJECT -> {
        Map<String, Object> members = new LinkedHashMap<>();
        for (String name; (name = parser.nextFieldName()) != null; ) {
          parser.nextToken();
          members.put(name, read(parser));
        }
        yield new Json(members);
      }
      default -> throw new IOException("unexpected " + parser.currentToken());
    };
  }

  /** Prints maps, lists, strings and numbers. */
  static void print(Object value) throws IOException {
    try (JsonGenerator out = FACTORY.createGenerator(System.out)) {
      write(out, value);
    }
  }

  private static void write(JsonGenerator out, Object value) throws IOException {
    switch (value) {
      case Map<?, ?> map -> {
        out.writeStartObject();
        for (var entry : map.entrySet()) {
          out.writeFieldName((String) entry.getKey());
          write(out, entry.getValue());
        }
        out.writeEndObject();
      }
      case List<?> list -> {
        out.writeStartArray();
        for (Object item : list) write(out, item);
        out.writeEndArray();
      }
      default -> out.writeObject(value);
    }
  }
}
